package io.cistern.released;

import static java.util.Arrays.asList;

import io.cistern.released.Shop.Size;
import io.cistern.released.Shop.Sku;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.hibernate.cache.internal.BasicCacheKeyImplementation;
import org.hibernate.cache.internal.CacheKeyImplementation;
import org.hibernate.cache.internal.NaturalIdCacheKey;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.cache.support.NullValue;

/** The keys and values that the released version stored. Each is known by its place in its list. */
@SuppressWarnings({"JavaUtilDate", "JdkObsolete"})
final class Samples {
  private static final Sku SKU = new Sku("north", 7);

  private Samples() {}

  static List<Object> scalars() {
    return List.of(
        "",
        "tea",
        "größe",
        "x".repeat(39),
        "x".repeat(40),
        "y".repeat(200),
        "缓存 \ud800",
        true,
        false,
        (byte) -1,
        (short) -300,
        '缓',
        1.5f,
        Float.NaN,
        -0.0,
        Math.PI,
        0,
        -1,
        300,
        70_000,
        Integer.MIN_VALUE,
        0L,
        7L,
        -300L,
        1L << 20,
        1L << 28,
        1L << 36,
        -(1L << 44),
        1L << 52,
        Long.MAX_VALUE,
        new byte[0],
        new byte[] {0, -1, '\r', '\n', ':', '*'});
  }

  /** Returns the JDK's values that can also be keys. */
  static List<Object> values() {
    LocalDateTime overlap = LocalDateTime.of(2021, 10, 31, 2, 30, 15, 123_456_789);
    ZoneOffset offset = ZoneOffset.ofHoursMinutes(-3, -30);
    return List.of(
        BigInteger.TEN.pow(30).negate(),
        new BigDecimal("-12.50"),
        new BigDecimal("123456789012345678901234567890.1"),
        new UUID(0x0123456789abcdefL, -2),
        Currency.getInstance("EUR"),
        Locale.CANADA_FRENCH,
        Optional.of("tea"),
        Optional.empty(),
        OptionalInt.of(-5),
        OptionalInt.empty(),
        OptionalLong.of(1L << 40),
        OptionalLong.empty(),
        OptionalDouble.of(2.5),
        OptionalDouble.empty(),
        String.class,
        int.class,
        Sku.class,
        Size.SMALL,
        Size.LARGE,
        DayOfWeek.FRIDAY,
        Instant.ofEpochSecond(1_600_000_000, 5),
        Duration.ofSeconds(-90, 7),
        overlap.toLocalDate(),
        LocalTime.of(23, 59, 58, 1),
        overlap,
        offset,
        ZoneId.of("Europe/Paris"),
        overlap.toLocalTime().atOffset(offset),
        overlap.atOffset(offset),
        overlap.atZone(ZoneId.of("Europe/Paris")).withLaterOffsetAtOverlap(),
        Period.of(1, -2, 3),
        Year.of(-44),
        YearMonth.of(2020, 2),
        MonthDay.of(2, 29),
        new Date(1_600_000_000_123L),
        Timestamp.from(Instant.ofEpochSecond(1_500_000_000, 123_456_789)));
  }

  static List<Object> otherValues() {
    return List.of(
        URI.create("urn:shop:tea#green"),
        new java.sql.Date(86_400_000),
        new Time(3_600_000),
        String.CASE_INSENSITIVE_ORDER,
        Collections.reverseOrder(),
        NullValue.INSTANCE);
  }

  static List<Object> arrays() {
    return List.of(
        new char[] {'a', '缓'},
        new short[] {1, -300},
        new int[] {1, -70_000},
        new long[] {1, Long.MIN_VALUE},
        new float[] {1.5f, -2},
        new double[] {Math.E, -2},
        new boolean[] {true, false, true},
        new String[] {"a", null},
        new int[][] {{1}, {2, 3}},
        new Sku[] {SKU},
        new Object[] {1L, new byte[] {1, 2}, Size.SMALL});
  }

  static List<Object> collections() {
    List<String> letters = List.of("b", "a", "c");
    var descending = new TreeSet<String>(Collections.reverseOrder());
    descending.addAll(letters);
    return List.of(
        new ArrayList<>(asList("a", null, 3)),
        new LinkedList<>(letters),
        new ArrayDeque<>(letters),
        new HashSet<>(letters),
        new LinkedHashSet<>(letters),
        new CopyOnWriteArrayList<>(letters),
        new TreeSet<>(letters),
        descending,
        EnumSet.of(Size.LARGE),
        EnumSet.noneOf(Size.class),
        List.of(),
        List.of(1),
        letters,
        Stream.of("a", null).toList(),
        Set.of(),
        Set.of(1),
        Set.of(1, 2, 3),
        Collections.singletonList("a"),
        Collections.singleton("a"),
        Collections.emptyList(),
        Collections.emptySet(),
        asList("a", "b"),
        Collections.unmodifiableCollection(new ArrayList<>(letters)),
        Collections.unmodifiableList(new ArrayList<>(letters)),
        Collections.unmodifiableList(new LinkedList<>(letters)),
        Collections.unmodifiableSet(new LinkedHashSet<>(letters)),
        // The set of an enum with more than 64 constants has a class of its own.
        EnumSet.of(Aisle.A0, Aisle.G4));
  }

  static List<Object> maps() {
    Map<String, Integer> prices = new TreeMap<>(Map.of("a", 1, "B", 2, "c", 3));
    var caseless = new TreeMap<String, Integer>(String.CASE_INSENSITIVE_ORDER);
    caseless.putAll(prices);
    var byAccess = new LinkedHashMap<String, Integer>(4, 0.75f, true);
    byAccess.putAll(caseless);
    return List.of(
        new HashMap<>(prices),
        new LinkedHashMap<>(caseless),
        byAccess,
        new ConcurrentHashMap<>(prices),
        prices,
        caseless,
        new EnumMap<>(Map.of(Size.SMALL, 1, Size.LARGE, 2)),
        Map.of(),
        Map.of("a", 1),
        Map.copyOf(prices),
        Collections.singletonMap("a", null),
        Collections.emptyMap(),
        Collections.unmodifiableMap(new HashMap<>(prices)));
  }

  static List<Object> ownClasses() {
    return List.of(
        SKU,
        new Shop.Line(SKU, 2, new BigDecimal("9.99"), Size.LARGE, List.of("gift")),
        new Shop.Primitives(true, (byte) -1, '缓', (short) -2, -3, -4, 5.5f, 6.25),
        new Shop.Product("tea"),
        new Shop.Book("Walden", List.of("Thoreau")),
        new Shop.UnderStateless("tea"),
        new Shop.SavesItsParent(5, "tea", SKU),
        new Shop.ReadHookOnly("tea"),
        new Shop.NamedFields(),
        new Shop.Replaced(42),
        new Shop.External(42, SKU),
        new Shop.Knot(new Shop.Product("shared")),
        new Shop.Coupon("TEN"),
        List.of(new Shop.Coupon("TWO"), new Shop.Product("a"), new Shop.Product("b")));
  }

  /** Returns values that go through Java serialization, in part or as a whole. */
  @SuppressWarnings("UnnecessaryStringBuilder")
  static List<Object> javaSerialized() {
    var product = new Shop.Product("on both sides");
    return List.of(
        new Vector<>(List.of("a", new Shop.Tag("b"), SKU, Optional.of(1))),
        new Vector<>(List.of(new Shop.UnderStateless("tea"), new Shop.Coupon("TEN"))),
        new Hashtable<>(Map.of("a", LocalDate.of(2020, 2, 29))),
        new ConcurrentSkipListMap<>(Map.of("a", Size.LARGE)),
        new EnumMap<Size, Integer>(Size.class),
        Collections.synchronizedList(new ArrayList<>(List.of(1, 2))),
        BitSet.valueOf(new long[] {5, 1}),
        new StringBuilder("tea"),
        List.of("fast", new AtomicLong(5), SKU),
        new Shop.Basket(new Shop.Book("Walden", List.of()), new Shop.External(1, "part")),
        new Shop.Knot(new Vector<>(List.of(1))),
        new ArrayList<>(List.of(product, new Shop.Basket(product))),
        new Shop.Unshared());
  }

  /** Returns the keys that are made of parts. */
  static List<Object> compositeKeys() {
    return List.of(
        SKU,
        new Shop.Line(SKU, 2, new BigDecimal("9.99"), Size.LARGE, List.of("gift")),
        new Shop.Primitives(true, (byte) -1, '缓', (short) -2, -3, -4, 5.5f, 6.25),
        new Shop.Coupon("TEN"),
        new java.sql.Date(86_400_000),
        new Time(3_600_000),
        List.of(),
        asList("a", null, List.of(1L)),
        Set.of("b", "a", 3),
        Map.of("b", 1, "a", Set.of(SKU)),
        Optional.of(SKU),
        SimpleKey.EMPTY,
        new SimpleKey("tea", 7, null, SKU),
        new SimpleKey(new String[] {"a"}, new byte[] {1}, new int[] {2}, new long[] {3}),
        new SimpleKey(new boolean[] {true}, new char[] {'a'}, new short[] {4}),
        // A stored key has no hash code, so Hibernate's come back with zero.
        new BasicCacheKeyImplementation(7L, "com.shop.Product", 0),
        new CacheKeyImplementation(7L, "com.shop.Product", "tenant", 0),
        new NaturalIdCacheKey("tea", "com.shop.Product", null, 0));
  }
}
