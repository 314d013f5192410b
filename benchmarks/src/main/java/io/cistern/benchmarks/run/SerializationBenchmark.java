package io.cistern.benchmarks.run;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.io.Input;
import com.esotericsoftware.kryo.serializers.DefaultSerializers.UUIDSerializer;
import io.cistern.benchmarks.workload.Order;
import io.cistern.internal.codec.Codec;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.standard.StandardCodec;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.objenesis.strategy.StdInstantiatorStrategy;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One order to bytes and back, with no cache around it. Both serializers reuse their buffers. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH sets the parameters, then calls prepare.
public class SerializationBenchmark {
  public static final String CISTERN = "cistern";
  public static final String KRYO = "kryo";

  private static final int ORDERS = 1024;
  private static final int BUFFER_BYTES = 256;

  @Param({CISTERN, KRYO})
  public String subject;

  /** Every benchmark is given it, but these orders are few enough at any scale. */
  @Param("1")
  public int scale;

  private final Order[] orders = new Order[ORDERS];
  private final byte[][] encodings = new byte[ORDERS][];
  private Contender contender;
  private int next;

  @Setup
  public void prepare() {
    contender = subject.equals(KRYO) ? new RegisteredKryo() : new BuiltIn();
    for (int i = 0; i < ORDERS; i++) {
      orders[i] = new Order(128L * i);
      int length = contender.encode(orders[i]);
      encodings[i] = Arrays.copyOf(contender.buffer(), length);
      if (!contender.decode(encodings[i]).equals(orders[i])) {
        throw new IllegalStateException(subject + " changed an order");
      }
    }
  }

  @Benchmark
  public Object decode() {
    return contender.decode(encodings[next++ & (ORDERS - 1)]);
  }

  @Benchmark
  public int encode() {
    return contender.encode(orders[next++ & (ORDERS - 1)]);
  }

  /** Returns the length of the longest encoding. */
  public static int size(String subject) {
    var benchmark = new SerializationBenchmark();
    benchmark.subject = subject;
    benchmark.prepare();
    return Stream.of(benchmark.encodings).mapToInt(bytes -> bytes.length).max().orElseThrow();
  }

  private interface Contender {
    /** Writes to the start of {@link #buffer}, and returns the length. */
    int encode(Order order);

    byte[] buffer();

    Object decode(byte[] bytes);
  }

  private static final class BuiltIn implements Contender {
    private final Codec codec = new StandardCodec(Order.class.getClassLoader());
    private final Output out = new Output(BUFFER_BYTES);

    @Override
    public int encode(Order order) {
      out.reset();
      codec.encode(order, out);
      return out.size();
    }

    @Override
    public byte[] buffer() {
      return out.array();
    }

    @Override
    public Object decode(byte[] bytes) {
      return codec.decode(bytes, 0, bytes.length);
    }
  }

  /** Kryo at its best: it is told every class and the root's type, and tracks no references. */
  private static final class RegisteredKryo implements Contender {
    private final Kryo kryo = new Kryo();
    private final Input in = new Input();
    private final com.esotericsoftware.kryo.io.Output out =
        new com.esotericsoftware.kryo.io.Output(BUFFER_BYTES);

    RegisteredKryo() {
      kryo.register(Order.class)
          .setInstantiator(new StdInstantiatorStrategy().newInstantiatorOf(Order.class));
      kryo.register(UUID.class, new UUIDSerializer());
      List.of(
              Order.Status.class,
              Order.Line.class,
              Instant.class,
              BigDecimal.class,
              ArrayList.class)
          .forEach(kryo::register);
    }

    @Override
    public int encode(Order order) {
      out.reset();
      kryo.writeObject(out, order);
      return out.position();
    }

    @Override
    public byte[] buffer() {
      return out.getBuffer();
    }

    @Override
    public Object decode(byte[] bytes) {
      in.setBuffer(bytes);
      return kryo.readObject(in, Order.class);
    }
  }
}
