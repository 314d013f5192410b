package io.cistern.internal.codec.jdk;

import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.reflect.ViewSnapshots;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.ObjectStreamClass;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * {@code Arrays.asList} and the unmodifiable wrappers, as the array or collection behind them.
 *
 * <p>No method reveals that, but it is the first thing that serializing the wrapper asks to write.
 * So writing costs a brief Java stream, and reading, which every cache hit does, needs none.
 */
public final class WrapperFormats {
  private WrapperFormats() {}

  @SuppressWarnings("JdkObsolete")
  public static List<Format<?>> all() {
    return List.of(
        wrapper(new Object[0], Arrays::asList),
        WrapperFormats.<Collection<?>>wrapper(
            new ArrayList<>(), Collections::unmodifiableCollection),
        WrapperFormats.<List<?>>wrapper(new ArrayList<>(), Collections::unmodifiableList),
        WrapperFormats.<List<?>>wrapper(new LinkedList<>(), Collections::unmodifiableList),
        WrapperFormats.<Set<?>>wrapper(new HashSet<>(), Collections::unmodifiableSet),
        WrapperFormats.<Map<?, ?>>wrapper(new HashMap<>(), Collections::unmodifiableMap));
  }

  @SuppressWarnings("unchecked") // The factory's own cast catches a damaged type.
  private static <B> Format<?> wrapper(B sample, Function<B, Object> factory) {
    return FunctionFormat.container(
        factory.apply(sample).getClass(),
        WrapperFormats::write,
        decoder -> factory.apply((B) decoder.readNonNull()));
  }

  private static void write(Object wrapper, Encoder encoder) throws IOException {
    Object backing = BackingFinder.find(wrapper);
    if (backing != null && isOriginal(backing)) {
      encoder.writeObject(backing);
    } else {
      encoder.leaveToJava(wrapper);
    }
  }

  /** A stream shows an object only after its {@code writeReplace}, which these do not have. */
  private static boolean isOriginal(Object backing) {
    Class<?> type = backing.getClass();
    return backing instanceof Object[]
        || ViewSnapshots.isView(type)
        || ((backing instanceof Collection || backing instanceof Map)
            && SerialReflection.isJdk(type)
            && !type.getName().contains("$"));
  }

  private static final class BackingFinder extends ObjectOutputStream {
    private int objectsSeen;
    private @Nullable Object backing;

    private BackingFinder() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    static @Nullable Object find(Object wrapper) throws IOException {
      BackingFinder finder = new BackingFinder();
      finder.writeObject(wrapper);
      return finder.backing;
    }

    @Override
    protected @Nullable Object replaceObject(@Nullable Object value) {
      if (++objectsSeen == 2) {
        backing = value;
      }
      return objectsSeen == 1 ? value : null;
    }

    @Override
    protected void writeClassDescriptor(ObjectStreamClass descriptor) {}
  }
}
