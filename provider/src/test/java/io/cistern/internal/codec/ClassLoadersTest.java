package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.codec.standard.StandardCodec;
import java.lang.ref.WeakReference;
import java.util.List;
import org.junit.jupiter.api.Test;

class ClassLoadersTest {
  @Test
  void classesThatTwoLoadersKnowComeBackInTheCodecsLoader() throws Exception {
    IsolatingLoader loader = new IsolatingLoader(Application.class);
    Codec codec = new StandardCodec(loader);

    for (Object value : List.of(new Application().get(), loader.supply(Application.class))) {
      assertThat(Application.loadersOf(copy(codec, value))).containsExactly(loader);
    }
  }

  @Test
  void classesThatTheCodecsLoaderCannotSeeComeBackAsTheyWere() {
    Codec codec = new StandardCodec(ClassLoader.getPlatformClassLoader());

    assertThat(Application.loadersOf(copy(codec, new Application().get())))
        .containsExactly(Application.class.getClassLoader());
  }

  @Test
  void nothingButTheCodecKeepsItsClassesAlive() throws Exception {
    assertCollected(useAndDropACodec());
  }

  private static WeakReference<ClassLoader> useAndDropACodec() throws Exception {
    IsolatingLoader loader = new IsolatingLoader(Application.class);
    Codec codec = new StandardCodec(loader);
    // Enough rounds for the method handles to be specialized.
    for (int i = 0; i < 300; i++) {
      copy(codec, loader.supply(Application.class));
    }
    return new WeakReference<>(loader);
  }

  static void assertCollected(WeakReference<ClassLoader> loader) throws InterruptedException {
    for (int i = 0; i < 50 && !loader.refersTo(null); i++) {
      System.gc();
      Thread.sleep(10);
    }
    assertThat(loader.get()).isNull();
  }
}
