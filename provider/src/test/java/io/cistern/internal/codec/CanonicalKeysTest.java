package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.serial.Serializer;
import java.io.Serializable;
import java.lang.reflect.Proxy;
import java.math.BigDecimal;
import java.net.URI;
import java.time.DayOfWeek;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Keys have the same bytes exactly when they are equal. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
class CanonicalKeysTest {
  record Pair(Object left, Object right) {}

  record Day(java.sql.Date date) {}

  record Concrete(TreeSet<String> names) {}

  record FinallyLoose(String name) {
    @Override
    public final boolean equals(Object other) {
      return other instanceof FinallyLoose loose && loose.name.equalsIgnoreCase(name);
    }

    @Override
    public final int hashCode() {
      return name.length();
    }
  }

  record Loose(String name) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Loose loose && loose.name.equalsIgnoreCase(name);
    }

    @Override
    public int hashCode() {
      return name.length();
    }
  }

  static final class Plain implements Serializable {
    private static final long serialVersionUID = 1;
  }

  private static Codec newCodec() {
    return new PortableCodecs(CanonicalKeysTest.class.getClassLoader(), List.of("io.cistern"))
        .keys(Object.class, null);
  }

  /** Each group holds equal keys, which equal those of no other. */
  private static List<List<Object>> groups() {
    String shared = "twice";
    return List.of(
        List.of(1),
        List.of(1L),
        List.of("1"),
        List.of(new BigDecimal("1.0")),
        List.of(new BigDecimal("1.00")),
        List.of(new UUID(1, 2)),
        List.of(LocalDate.of(2020, 2, 29)),
        List.of(Locale.UK),
        List.of(String.class),
        List.of(new Date(5), new java.sql.Date(5)),
        List.of(new Day(new java.sql.Date(5))),
        List.of(DayOfWeek.MONDAY),
        List.of(Optional.empty()),
        List.of(Optional.of(1)),
        List.of(List.of(), new ArrayList<>()),
        List.of(Set.of(), new HashSet<>()),
        List.of(List.of(1, 2), Arrays.asList(1, 2), new LinkedList<>(List.of(1, 2))),
        List.of(List.of(2, 1)),
        List.of(Set.of(1, 2), new LinkedHashSet<>(List.of(2, 1)), new TreeSet<>(Set.of(1, 2))),
        List.of(EnumSet.allOf(DayOfWeek.class), Set.of(DayOfWeek.values())),
        List.of(Map.of(1, 2, 3, 4), new TreeMap<>(Map.of(3, 4, 1, 2))),
        List.of(Map.of(1, 4, 3, 2)),
        List.of(new Pair(shared, shared), new Pair(shared, new String(shared.toCharArray()))),
        List.of(new Pair(null, shared)));
  }

  @Test
  void equalKeysShareTheirBytesAndOthersDoNot() {
    var distinct = new HashSet<String>();
    for (List<Object> group : groups()) {
      byte[] bytes = encode(newCodec(), group.get(0));
      assertThat(group)
          .allSatisfy(key -> assertThat(encode(newCodec(), key)).isEqualTo(bytes))
          .containsOnly(decode(newCodec(), bytes));
      distinct.add(HexFormat.of().formatHex(bytes));
    }
    assertThat(distinct).hasSameSizeAs(groups());
  }

  @Test
  void format1KeepsItsBytes() {
    var key = List.of("a", 7L, DayOfWeek.MONDAY, Set.of(2, 1), new Pair(null, new UUID(1, 2)));

    assertThat(HexFormat.of().formatHex(encode(newCodec(), key)))
        .isEqualTo(
            "840519610d07812b6a6176612e74696d652e4461794f665765656b1e4d4f4e444159860208010802"
                + "889bcc1542de22e8bb321630696f2e6369737465726e2e696e7465726e616c2e636f6465632e4361"
                + "6e6f6e6963616c4b657973546573742450616972408013ff00490100000000000000020000000000"
                + "0000");
  }

  static Stream<Object> doubtfulKeys() {
    var endless = new ArrayList<Object>();
    endless.add(endless);
    return Stream.of(
            new Plain(),
            new Loose("a"),
            new FinallyLoose("a"),
            URI.create("cistern:a"),
            new byte[1],
            new Object[] {1},
            new IdentityHashMap<>(),
            new TreeSet<>(String.CASE_INSENSITIVE_ORDER),
            new Concrete(new TreeSet<>()),
            endless)
        .map(part -> Named.of(part.getClass().getName(), Optional.of(part)));
  }

  @ParameterizedTest
  @MethodSource("doubtfulKeys")
  void aKeyWhoseEqualityIsInDoubtIsRefusedWithTheCure(Object key) {
    assertThatThrownBy(() -> encode(newCodec(), key))
        .isInstanceOf(CodecException.class)
        .hasMessageContaining("isCanonical");
  }

  @Test
  void aSerializerWhoseNameIsPrivateToItsProcessIsRefused() {
    ClassLoader loader = getClass().getClassLoader();
    var codecs = new PortableCodecs(loader, List.of());
    var serializer =
        (Serializer<?>)
            Proxy.newProxyInstance(
                loader,
                new Class<?>[] {Serializer.class},
                (proxy, method, arguments) ->
                    method.getName().equals("type") ? String.class : (Object) true);

    assertThatThrownBy(() -> codecs.keys(String.class, serializer))
        .hasMessageContaining("generated name");
    assertThatThrownBy(() -> codecs.values(serializer)).hasMessageContaining("generated name");
  }
}
