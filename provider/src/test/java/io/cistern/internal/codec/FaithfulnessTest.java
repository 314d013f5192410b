package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static io.cistern.internal.codec.RoundTrips.isWhollyJava;
import static io.cistern.internal.codec.RoundTrips.javaCopy;
import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.codec.Samples.Node;
import io.cistern.internal.codec.standard.StandardCodec;
import java.io.File;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The result is what a round trip through Java serialization gives. */
class FaithfulnessTest {
  private static final int GRAPHS = Integer.getInteger("graphs", 1_500);

  private final Codec codec = RoundTrips.newCodec();

  /** Has the JDK set final fields, where it offers to. */
  private final Codec asOnJava26 =
      new StandardCodec(getClass().getClassLoader(), FinalFieldsTest.WARNING);

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void generatedGraphsComeBackAsFromJavaSerialization(boolean withJavaOnlyTypes) throws Exception {
    int compared = 0;
    int direct = 0;
    for (long seed = 0; seed < GRAPHS; seed++) {
      Object graph = new GraphGenerator(seed, withJavaOnlyTypes).graph();
      String expected;
      try {
        expected = Portrait.of(javaCopy(graph));
      } catch (IOException | RuntimeException e) {
        // Java serialization fails on some cycles through immutable collections.
        continue;
      }
      byte[] bytes = encode(codec, graph);
      assertThat(Portrait.of(decode(codec, bytes))).as("seed %d", seed).isEqualTo(expected);
      assertThat(Portrait.of(copy(asOnJava26, graph))).as("seed %d", seed).isEqualTo(expected);
      compared++;
      direct += isWhollyJava(bytes) ? 0 : 1;
    }
    assertThat(compared).isGreaterThan(GRAPHS * 9 / 10);
    assertThat(direct).isGreaterThan(GRAPHS * (withJavaOnlyTypes ? 5 : 9) / 10);
  }

  @Test
  void aPartThatNeedsJavaSerializationLeavesTheRestDirect() {
    byte[] bytes = encode(codec, List.of("text", new AtomicLong(3), new AtomicLong(4)));

    assertThat(isWhollyJava(bytes)).isFalse();
    assertThat(bytes).hasSizeLessThan(60);
    assertThat(decode(codec, bytes)).hasToString("[text, 3, 4]");
  }

  @Test
  void anObjectWithWriteReplaceStaysSharedAcrossTheBorder() {
    Object shared = new Samples.Replaced.Original(null);

    List<Object> result = copy(codec, List.of(shared, new AtomicReference<>(shared)));

    assertThat(((AtomicReference<?>) result.get(1)).get()).isSameAs(result.get(0));
  }

  @Test
  void aViewStillShowsChangesToWhatBacksIt() {
    List<String> list = new ArrayList<>(List.of("a"));
    String[] array = {"a"};
    Object[] graph = {list, Collections.unmodifiableList(list), array, Arrays.asList(array)};
    assertThat(isWhollyJava(encode(codec, graph))).isFalse();

    Object[] result = copy(codec, graph);
    ((List<?>) result[0]).clear();
    ((String[]) result[2])[0] = "b";

    assertThat(result[1]).isEqualTo(List.of());
    assertThat(result[3]).isEqualTo(List.of("b"));
  }

  @Test
  void aTreeOnACycleIsBuiltWithoutComparingItsIncompleteElements() {
    Node first = new Node(1);
    Node second = new Node(2);
    first.right = "a";
    second.right = "b";
    Comparator<Node> byRight =
        (Comparator<Node> & Serializable) (a, b) -> ((String) a.right).compareTo((String) b.right);
    TreeSet<Node> set = new TreeSet<>(byRight);
    Collections.addAll(set, first, second);
    TreeMap<Node, String> map = new TreeMap<>(byRight);
    map.putAll(Map.of(first, "x", second, "y"));
    first.left = new Object[] {set, map};

    assertThat((Object[]) copy(codec, first).left)
        .extracting(Object::toString)
        .containsExactly("[node 1, node 2]", "{node 1=x, node 2=y}");
  }

  @Test
  void theRepeatedHourAtTheEndOfSummerTimeKeepsItsOffset() {
    ZonedDateTime later = ZonedDateTime.parse("2024-10-27T02:30+01:00[Europe/Oslo]");

    assertThat(copy(codec, later).toInstant()).isEqualTo(later.toInstant());
  }

  @Test
  @SuppressWarnings("deprecation")
  void unusualJdkValuesComeBackEqual() {
    for (Object value :
        List.of(
            new Locale("not a language", "", "x"),
            Collections.nCopies(1_000_000, "x"),
            new GregorianCalendar(2020, 1, 2),
            BitSet.valueOf(new long[] {5}),
            new File("name"),
            Instant.MIN,
            LocalDateTime.MAX,
            Duration.ofSeconds(Long.MIN_VALUE),
            BigDecimal.valueOf(Long.MIN_VALUE, Integer.MIN_VALUE))) {
      assertThat(copy(codec, List.of(value)).get(0).equals(value))
          .as("%s", value.getClass())
          .isTrue();
    }
  }

  @Test
  void anExceptionKeepsItsCauseAndTrace() {
    Exception thrown = new IllegalStateException("outer", new IOException("inner"));

    Exception result = copy(codec, thrown);

    assertThat(result).hasMessage("outer").hasRootCauseMessage("inner");
    assertThat(result.getStackTrace()).isEqualTo(thrown.getStackTrace());
  }

  /** Writes null for what cannot be serialized, as some web frameworks' session classes do. */
  @SuppressWarnings("serial")
  private static final class Tolerant implements Serializable {
    transient Object content;

    private void writeObject(ObjectOutputStream out) throws IOException {
      try {
        out.writeObject(content);
      } catch (NotSerializableException e) {
        out.writeObject("dropped");
      }
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      content = in.readObject();
    }
  }

  @Test
  void aWriteObjectMayCatchNotSerializableAndCarryOn() {
    Tolerant tolerant = new Tolerant();
    tolerant.content = new Object();

    assertThat(copy(codec, tolerant).content).isEqualTo("dropped");
  }

  /** Uses the codec in the middle of being written and read, as a hook that uses a cache does. */
  @SuppressWarnings("serial")
  private static final class Reentrant implements Serializable {
    static final Codec CODEC = RoundTrips.newCodec();

    transient Object content;

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.writeInt(1);
      out.writeObject(copy(CODEC, content));
      out.writeInt(2);
    }

    private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
      content = List.of(in.readInt(), copy(CODEC, in.readObject()), in.readInt());
    }
  }

  @Test
  void hooksMayUseTheCodecThatIsRunningThem() {
    Reentrant reentrant = new Reentrant();
    reentrant.content = new Samples.SimpleKey("a", 1L);

    assertThat(copy(Reentrant.CODEC, reentrant).content)
        .isEqualTo(List.of(1, reentrant.content, 2));
  }

  @Test
  void threadsThatMeetNewClassesTogetherAgreeOnThem() {
    List<Object> arrays = new ArrayList<>();
    for (Class<?> type : List.of(String.class, Node.class, UUID.class)) {
      for (int dimensions = 1; dimensions <= 100; dimensions++) {
        arrays.add(Array.newInstance(type, new int[dimensions]));
      }
    }

    List<byte[]> encodings =
        IntStream.range(0, 8).parallel().mapToObj(i -> encode(codec, arrays)).toList();

    for (byte[] bytes : encodings) {
      assertThat(bytes).isEqualTo(encodings.get(0));
      assertThat(((List<?>) decode(codec, bytes)).stream().map(Object::getClass).toList())
          .isEqualTo(arrays.stream().map(Object::getClass).toList());
    }
  }
}
