package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.codec.standard.ClassPlanner;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.Collections;
import java.util.GregorianCalendar;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TimeZone;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.spi.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What one process writes another reads, unless their classes differ. */
class PortableValuesTest {
  record Line(String product, int count) {}

  @TempDir Path directory;

  static Codec newCodec(String... packages) {
    return new PortableCodecs(PortableValuesTest.class.getClassLoader(), List.of(packages))
        .values(null);
  }

  @Test
  void generatedGraphsComeBackInAnotherProcessAsInThisOne() throws Exception {
    Codec local = RoundTrips.newCodec();
    Codec writer = newCodec("io.cistern", "java");
    int compared = 0;
    for (long seed = 0; seed < 500; seed++) {
      Object graph = new GraphGenerator(seed, true).graph();
      String expected;
      byte[] bytes;
      try {
        expected = Portrait.of(RoundTrips.copy(local, graph));
        bytes = encode(writer, graph);
      } catch (CodecException e) {
        continue; // A cycle that Java serialization breaks, or a proxy.
      }
      assertThat(Portrait.of(decode(newCodec("io.cistern", "java"), bytes)))
          .as("seed %d", seed)
          .isEqualTo(expected);
      compared++;
    }
    assertThat(compared).isGreaterThan(350);
  }

  @Test
  void theValuesOfTheJdkNeedNoSettingOnEitherPath() {
    List<Object> values =
        List.of(
            DayOfWeek.MONDAY,
            new java.sql.Timestamp(7),
            String.class,
            int.class,
            Optional.of(java.time.LocalDate.of(2020, 2, 29)),
            new ConcurrentHashMap<>(Map.of(1, java.math.BigDecimal.TEN)),
            Collections.synchronizedList(new ArrayList<>(List.of(1))),
            new GregorianCalendar(TimeZone.getTimeZone("Europe/Oslo")));

    assertThat(decode(newCodec(), encode(newCodec(), values))).isEqualTo(values);
    var wrapped = decode(newCodec(), encode(newCodec(), new AtomicReference<>(values)));
    assertThat(((AtomicReference<?>) wrapped).get()).isEqualTo(values);
  }

  @Test
  void anAbridgedValueIsShorterAndOnlyItsOwnManagerReadsIt() {
    var codecs = new PortableCodecs(getClass().getClassLoader(), List.of("io.cistern"));
    var value = new Line("tea", 2);

    byte[] abridged = codecs.abridge(encode(newCodec("io.cistern"), value));

    assertThat(abridged).hasSize(17);
    assertThat(decode(codecs.values(null), abridged)).isEqualTo(value);
    assertThatThrownBy(() -> decode(newCodec("io.cistern"), abridged))
        .isInstanceOf(CodecException.class);
  }

  @Test
  void format1KeepsItsBytes() {
    var value = new ArrayList<>(List.of(new Line("tea", 2), new HashMap<>(Map.of("a", 1L))));
    String golden =
        "ff01a67d26f850b4c423331631696f2e6369737465726e2e696e7465726e616c2e636f6465632e50"
            + "6f727461626c6556616c75657354657374244c696e656a02a6041b7465617b0219610d01";

    assertThat(HexFormat.of().formatHex(encode(newCodec("io.cistern"), value))).isEqualTo(golden);
    assertThat(decode(newCodec("io.cistern"), HexFormat.of().parseHex(golden))).isEqualTo(value);
  }

  /** The names are those of Java 17 to 25. What must never change is their order. */
  @Test
  void theFixedClassesKeepTheirNumbers() {
    String order =
        """
        BigInteger BigDecimal UUID URI Currency Locale Optional OptionalInt OptionalLong
        OptionalDouble Class CaseInsensitiveComparator ReverseComparator Instant Duration
        LocalDate LocalTime LocalDateTime ZoneOffset ZoneRegion OffsetTime OffsetDateTime
        ZonedDateTime Period Year YearMonth MonthDay Date char[] short[] int[] long[] float[]
        double[] boolean[] ArrayList LinkedList ArrayDeque HashSet LinkedHashSet
        CopyOnWriteArrayList TreeSet RegularEnumSet JumboEnumSet ListN List12 SetN Set12
        SingletonList SingletonSet EmptyList EmptySet HashMap LinkedHashMap ConcurrentHashMap
        TreeMap EnumMap MapN Map1 SingletonMap EmptyMap ArrayList UnmodifiableCollection
        UnmodifiableRandomAccessList UnmodifiableList UnmodifiableSet UnmodifiableMap Name
        Unloaded
        """;

    assertThat(ClassPlanner.BUILT_IN_ORDER)
        .map(format -> format.type().getSimpleName())
        .startsWith(order.strip().split("\\s+"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          record T(int a, int b) { T() { this(1, 2); } } | record T(int b, int a) {} | new T()
          enum T { A, B } | enum T { B, A } | T.A
          class T implements S { static final long serialVersionUID = 1; int a; } | class T implements S { static final long serialVersionUID = 1; int b; } | new T()
          class T extends java.util.ArrayList<S> { static final long serialVersionUID = 1; } | class T extends java.util.ArrayList<S> { static final long serialVersionUID = 1; int b; } | new T()
          class T { int a; } | class T { int b; } | new T()
          class B { long a; } class T extends B implements S {} | class B { String a; } class T extends B implements S {} | new T()
          class T { static final T A = new T(); } | class T { static final T B = new T(); } | T.A
          record T(java.util.List<Long> a) {} | record T(java.util.List<String> a) {} | new T(null)
          """)
  void aChangedClassIsRefusedAndAnUnchangedOneIsNot(String before, String after, String instance)
      throws Exception {
    URL[] old = compile("old", before, instance);
    try (var writer = new URLClassLoader(old);
        var same = new URLClassLoader(old);
        var changed = new URLClassLoader(compile("new", after, "null"))) {
      var maker = (Supplier<?>) writer.loadClass("shop.Maker").getConstructor().newInstance();
      byte[] bytes = encode(codecOf(writer), maker.get());

      assertThat(decode(codecOf(same), bytes).getClass()).isSameAs(same.loadClass("shop.T"));
      assertThatThrownBy(() -> decode(codecOf(changed), bytes))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining("another version of shop.T");
    }
  }

  private static Codec codecOf(ClassLoader loader) {
    return new PortableCodecs(loader, List.of("shop")).values(null);
  }

  private URL[] compile(String version, String declaration, String instance) throws IOException {
    Path folder = Files.createDirectory(directory.resolve(version));
    Path source =
        Files.writeString(
            folder.resolve("Maker.java"),
            """
            package shop;
            interface S extends java.io.Serializable {}
            %s
            public class Maker implements java.util.function.Supplier<Object> {
              public Object get() { return %s; }
            }
            """
                .formatted(declaration, instance));
    String[] arguments = {"-proc:none", "-cp", "" + folder, "-d", "" + folder, "" + source};
    assertThat(ToolProvider.findFirst("javac").orElseThrow().run(System.out, System.err, arguments))
        .isZero();
    return new URL[] {folder.toUri().toURL()};
  }
}
