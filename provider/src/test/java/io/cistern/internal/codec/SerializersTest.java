package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.standard.StandardCodec;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SerializersTest {
  private static final String AS_CENTS = Money.AsCents.class.getName();

  private final Codec chosen =
      new SerializerCodec<>(new Money.AsCents(), getClass().getClassLoader());

  @TempDir Path directory;

  public static final class Rival extends Money.AsCents {}

  private Codec registering(String... serializers) throws IOException {
    try (URLClassLoader loader = Money.registering(directory, serializers)) {
      return new StandardCodec(loader);
    }
  }

  @Test
  void aChosenSerializerWritesAllTheBytes() {
    assertThat(encode(chosen, new Money(5))).containsExactly(0, 0, 0, 0, 0, 0, 0, 5);
    assertThat(copy(chosen, new Money(5))).isEqualTo(new Money(5));
    assertThat(chosen.isCanonical(new Money(5))).isTrue();
    assertThat(chosen.passesBytesThrough()).isFalse();
  }

  @Test
  void itsFailuresAreReportedUnderItsName() {
    assertThatThrownBy(() -> encode(chosen, "text"))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll(AS_CENTS, "java.lang.String");
    assertThatThrownBy(() -> encode(chosen, new Money(-1)))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll(AS_CENTS, "no debts");
    assertThatThrownBy(() -> decode(chosen, new byte[7]))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining(AS_CENTS);
  }

  @Test
  void aRegisteredSerializerServesItsTypeAtAnyDepth() throws IOException {
    Codec codec = registering(AS_CENTS);
    Money money = new Money(5);

    assertThat(copy(codec, money)).isEqualTo(money);
    assertThat(copy(codec, Map.of("price", money))).containsEntry("price", money);
    assertThat(copy(codec, new AtomicReference<>(money))).hasValue(money);
  }

  @Test
  void aCanonicalSerializerGivesItsSubtypesTheSameBytes() throws IOException {
    Codec codec = registering(AS_CENTS);
    Money subtype = new Money(5) {};

    assertThat(codec.isCanonical(subtype)).isTrue();
    assertThat(encode(codec, subtype)).isEqualTo(encode(codec, new Money(5)));
  }

  @Test
  void faultyRegistrationsFailAtOnce() {
    assertThatThrownBy(() -> registering(AS_CENTS, Rival.class.getName()))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll(AS_CENTS, "Rival", "Remove one");
    assertThatThrownBy(() -> registering("com.example.Missing"))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll("com.example.Missing", "META-INF/services");
  }
}
