package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ScalarsTest {
  private final Codec codec = RoundTrips.newCodec();

  @Test
  void scalarsComeBackEqualAndAreCanonical() {
    List<Object> values =
        new ArrayList<>(
            List.of(true, false, (byte) -3, Short.MIN_VALUE, '\uffff', -0.0f, -0.0, Double.NaN));
    values.addAll(List.of("", "café", "x".repeat(39), "x".repeat(40), "日本", "\ud800", "a\udc00"));
    values.addAll(List.of(new byte[0], new byte[] {1, -1}));
    for (int shift = 0; shift < Long.SIZE; shift++) {
      long power = 1L << shift;
      for (long near : new long[] {power - 1, power, -power, -power - 1}) {
        values.addAll(List.of(near, (int) near));
      }
    }
    for (Object value : values) {
      assertThat(copy(codec, value)).isEqualTo(value);
      assertThat(codec.isCanonical(value)).isTrue();
    }
  }

  @Test
  void aLongIsATagAndItsMinimalBytes() {
    assertThat(encode(codec, 0L)).hasSize(1);
    assertThat(encode(codec, 127L)).hasSize(2);
    assertThat(encode(codec, -128L)).hasSize(2);
    assertThat(encode(codec, 128L)).hasSize(3);
    assertThat(encode(codec, Long.MIN_VALUE)).hasSize(9);
  }

  @Test
  void allNansShareOneEncoding() {
    assertThat(encode(codec, Double.longBitsToDouble(0x7ff8000000000001L)))
        .isEqualTo(encode(codec, Double.NaN));
    assertThat(encode(codec, Float.intBitsToFloat(0x7fc00001))).isEqualTo(encode(codec, Float.NaN));
  }

  @Test
  void encodingALongAStringOrBytesAllocatesNothing() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Object[] values = {1L << 40, "a key", "日本", new byte[32]};
    Output out = new Output(128);
    for (Object value : values) {
      codec.encode(value, out);
    }
    int rounds = 10_000;
    long before = threads.getCurrentThreadAllocatedBytes();
    for (int i = 0; i < rounds; i++) {
      out.reset();
      for (Object value : values) {
        codec.encode(value, out);
      }
    }
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(rounds);
  }
}
