package io.cistern.internal.codec.jdk;

import static io.cistern.internal.codec.graph.FunctionFormat.leaf;

import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.FunctionFormat;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Arrays other than {@code byte[]}. Those of numbers are copied in bulk, at their full width. */
public final class ArrayFormats {
  private ArrayFormats() {}

  public static List<Format<?>> ofPrimitives() {
    return List.of(
        bulk(
            char[].class,
            Character.BYTES,
            (buffer, array) -> buffer.asCharBuffer().put(array),
            (buffer, array) -> buffer.asCharBuffer().get(array)),
        bulk(
            short[].class,
            Short.BYTES,
            (buffer, array) -> buffer.asShortBuffer().put(array),
            (buffer, array) -> buffer.asShortBuffer().get(array)),
        bulk(
            int[].class,
            Integer.BYTES,
            (buffer, array) -> buffer.asIntBuffer().put(array),
            (buffer, array) -> buffer.asIntBuffer().get(array)),
        bulk(
            long[].class,
            Long.BYTES,
            (buffer, array) -> buffer.asLongBuffer().put(array),
            (buffer, array) -> buffer.asLongBuffer().get(array)),
        bulk(
            float[].class,
            Float.BYTES,
            (buffer, array) -> buffer.asFloatBuffer().put(array),
            (buffer, array) -> buffer.asFloatBuffer().get(array)),
        bulk(
            double[].class,
            Double.BYTES,
            (buffer, array) -> buffer.asDoubleBuffer().put(array),
            (buffer, array) -> buffer.asDoubleBuffer().get(array)),
        leaf(boolean[].class, ArrayFormats::writeBooleans, ArrayFormats::readBooleans));
  }

  public static Format<?> ofObjects(Class<?> type) {
    Class<?> component = type.getComponentType();
    return FunctionFormat.<@Nullable Object[]>container(
        type,
        (array, encoder) -> {
          encoder.created();
          encoder.writeElements(array);
        },
        decoder -> {
          int length = decoder.readElementCount();
          @Nullable Object[] array =
              (Object[]) decoder.created(Array.newInstance(component, length));
          for (int i = 0; i < length; i++) {
            array[i] = decoder.readObject();
          }
          return array;
        });
  }

  private static <T> Format<T> bulk(
      Class<T> type, int width, BiConsumer<ByteBuffer, T> put, BiConsumer<ByteBuffer, T> get) {
    return leaf(
        type,
        (array, out) -> {
          int length = Array.getLength(array);
          out.writeVarLong(length);
          int at = out.advance((long) length * width);
          put.accept(view(out.array(), at, length * width), array);
        },
        in -> {
          int length = in.readCount();
          int at = in.advance((long) length * width);
          T array = type.cast(Array.newInstance(type.getComponentType(), length));
          get.accept(view(in.array(), at, length * width), array);
          return array;
        });
  }

  private static ByteBuffer view(byte[] bytes, int offset, int length) {
    return ByteBuffer.wrap(bytes, offset, length).order(ByteOrder.LITTLE_ENDIAN);
  }

  private static void writeBooleans(boolean[] array, Output out) {
    out.writeVarLong(array.length);
    for (boolean flag : array) {
      out.write(flag ? 1 : 0);
    }
  }

  private static boolean[] readBooleans(Input in) {
    boolean[] array = new boolean[in.readCount()];
    for (int i = 0; i < array.length; i++) {
      array[i] = in.readUnsignedByte() != 0;
    }
    return array;
  }
}
