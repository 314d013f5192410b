package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static io.cistern.internal.codec.RoundTrips.isWhollyJava;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.object.PlainFieldsInJavaStream;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.standard.ClassPlanner;
import io.cistern.jcache.CisternCachingProvider;
import java.io.InputStream;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Data is copied without being {@code Serializable}, and nothing else is. */
@SuppressWarnings({"serial", "UnusedVariable"})
class PlainClassesTest {
  /** Has no {@code equals}, as many beans do. */
  static class Bean {
    long id;
    Object content;

    Bean(Object content) {
      this.content = content;
    }

    final class Part {
      Bean owner() {
        return Bean.this;
      }
    }
  }

  /** Shaped like a Lombok value or a Kotlin data class. */
  static final class Value {
    private final String name;
    private final Object detail;
    final Set<Value> peers = new HashSet<>();

    Value(String name, Object detail) {
      this.name = Objects.requireNonNull(name);
      this.detail = detail;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Value that
          && name.equals(that.name)
          && Objects.equals(detail, that.detail);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  static final class Special extends Bean {
    final double rate;

    Special(double rate) {
      super(new Value("tea", List.of(1)));
      this.rate = rate;
    }
  }

  @ParameterizedTest
  @EnumSource
  void everyFieldIsCopiedAndNoConstructorIsNeeded(Route route) {
    Special special = new Special(0.5);
    special.id = 5;

    Special result = route.copy(special);

    assertThat(result).isNotSameAs(special).usingRecursiveComparison().isEqualTo(special);
    assertThat(result.content).isNotSameAs(special.content);
  }

  @ParameterizedTest
  @EnumSource
  void cyclesAndSharingSurvive(Route route) {
    Value tea = new Value("tea", null);
    Value milk = new Value("milk", null);
    tea.peers.addAll(List.of(tea, milk));
    milk.peers.add(tea);

    List<Value> result = route.copy(List.of(tea, milk));

    assertThat(result.get(0).peers.containsAll(List.of(tea, milk))).isTrue();
    assertThat(result.get(1).peers).singleElement().isSameAs(result.get(0));
  }

  static final class SerializableBean implements Serializable {
    long id;
    Object content = "tea";
  }

  @Test
  void aPlainClassTakesTheDirectRouteAndNoMoreBytesThanASerializableOne() {
    byte[] plain = encode(RoundTrips.newCodec(), new Bean("tea"));

    assertThat(isWhollyJava(plain)).isFalse();
    assertThat(plain).hasSameSizeAs(encode(RoundTrips.newCodec(), new SerializableBean()));
  }

  static final class Repeated extends AbstractList<String> {
    private final int size;

    Repeated(int size) {
      this.size = size;
    }

    @Override
    public String get(int index) {
      return "x";
    }

    @Override
    public int size() {
      return size;
    }
  }

  @Test
  void aCollectionOfTheApplicationsOwnKeepsItsClass() {
    assertThat(Route.DIRECT.copy(new Repeated(2))).isEqualTo(List.of("x", "x"));
  }

  static final class WithTransient {
    transient Object derived;
  }

  @Test
  void aTransientFieldIsNeverLostInSilence() {
    var value = new WithTransient();
    value.derived = "kept";

    assertThat(Route.DIRECT.copy(value).derived).isEqualTo("kept");
    assertRefused(Route.SHARED, value, WithTransient.class);
    value.derived = Thread.currentThread();
    assertRefused(Route.DIRECT, value, Thread.class);
  }

  @Test
  void anInnerObjectIsCopiedOnlyIfItsOuterOneIsDataToo() {
    assertThat(Route.DIRECT.copy(new Bean("tea").new Part()).owner().content).isEqualTo("tea");
    assertRefused(Route.DIRECT, new Closeable().new Part(), Closeable.class);
  }

  static final class Closeable extends Bean implements AutoCloseable {
    Closeable() {
      super(null);
    }

    @Override
    public void close() {}
  }

  static final class Finalized {
    @Override
    @SuppressWarnings({"deprecation", "removal", "Finalize"})
    protected void finalize() {}
  }

  static final class Native {
    native void free();
  }

  static final class Direct implements Executor {
    @Override
    public void execute(Runnable task) {}
  }

  static final class Silent implements Flow.Publisher<String> {
    @Override
    public void subscribe(Flow.Subscriber<? super String> subscriber) {}
  }

  static final class Ones implements Iterator<Integer> {
    @Override
    public boolean hasNext() {
      return true;
    }

    @Override
    public Integer next() {
      return 1;
    }
  }

  static final class Bean$$SpringCGLIB$$0 {}

  private record Forwarding(Object target) implements InvocationHandler, Serializable {
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) throws Exception {
      return method.invoke(target, arguments);
    }
  }

  private static Object proxyFor(Object target) {
    ClassLoader loader = PlainClassesTest.class.getClassLoader();
    return Proxy.newProxyInstance(loader, new Class<?>[] {Cloneable.class}, new Forwarding(target));
  }

  private static Stream<Object> machinery() {
    return Stream.of(
        (Supplier<String>) () -> "lambda",
        (Supplier<String> & Serializable) () -> "serializable lambda",
        new Supplier<String>() {
          @Override
          public String get() {
            return "anonymous";
          }
        },
        proxyFor("text"),
        new Bean$$SpringCGLIB$$0(),
        new Closeable(),
        new Finalized(),
        new Native(),
        new Direct(),
        new Silent(),
        new Ones(),
        new Object(),
        new Thread(),
        new ReentrantLock(),
        new CompletableFuture<>() {},
        new WeakReference<>("text"),
        new WeakHashMap<>(),
        new WeakHashMap<>() {},
        InputStream.nullInputStream(),
        Stream.of(1),
        new IsolatingLoader(Application.class));
  }

  @ParameterizedTest
  @EnumSource(names = {"DIRECT", "IN_A_VECTOR"})
  void whatIsNotDataIsRefused(Route route) {
    machinery()
        .forEach(
            part ->
                assertThatThrownBy(() -> route.copy(new Bean(List.of(part))), "%s", part.getClass())
                    .isInstanceOf(CodecException.class));
    assertThatThrownBy(() -> route.copy(new Bean(new ArrayList<>(List.of(new Direct())))))
        .hasMessageContainingAll("Direct", "[0].content[0]", "is a resource");
  }

  @Test
  void aSerializableProxyOrLambdaDoesNotTakeThePlainObjectBehindItAlong() {
    Bean service = new Bean("state");

    assertRefused(Route.DIRECT, proxyFor(service), Bean.class);
    assertRefused(Route.DIRECT, (Supplier<Object> & Serializable) () -> service, Bean.class);
    assertThat(Route.DIRECT.copy(List.of(proxyFor("text"), service))).hasSize(2);
  }

  @Test
  void theLocksInAConcurrentMapsSerialFormAreNotTakenForAResource() {
    var map = new ConcurrentHashMap<>(Collections.singletonMap(1, new Value("tea", null)));

    assertThat(Route.IN_A_VECTOR.copy(new Bean(map)).content).isEqualTo(map);
  }

  private static void assertRefused(Route route, Object value, Class<?> culprit) {
    assertThatThrownBy(() -> route.copy(value))
        .isInstanceOfSatisfying(
            CodecException.class, e -> assertThat(e.culprit()).isEqualTo(culprit));
  }

  @Test
  void aSharedCacheTakesOnlyThePlainClassesThatAreAllowed() {
    for (Object value : List.of(new Bean("tea"), new AtomicReference<>(new Bean("tea")))) {
      byte[] bytes = encode(Route.SHARED.newCodec(), value);
      Codec strict = PortableValuesTest.newCodec();

      assertThatThrownBy(() -> encode(strict, value)).hasMessageContaining("not allowed");
      assertThatThrownBy(() -> decode(strict, bytes)).hasMessageContaining("not allowed");
    }
  }

  @Test
  void bytesCannotFillAnObjectThatTheyDidNotMake() throws Exception {
    var classes = new ClassPlanner(getClass().getClassLoader(), false, FieldSetters.JDK);
    var unpacker = new PlainFieldsInJavaStream.Unpacker(classes);
    Object mark = unpacker.resolve(new StandIn(String.class, new Object[0]));
    Object layout = classes.planOf(Bean.class).plainFields().describe().hashCode();
    Bean existing = new Bean("unchanged");

    assertThatThrownBy(() -> unpacker.resolve(new Object[] {mark, existing, layout, 1L, "x", null}))
        .hasMessageContaining("did not make");
    assertThat(existing.content).isEqualTo("unchanged");
  }

  /** Compares by its identifier alone, whatever else it holds. */
  static final class Entity extends Bean {
    Entity(Object content) {
      super(content);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Entity that && id == that.id;
    }

    @Override
    public int hashCode() {
      return Long.hashCode(id);
    }
  }

  @Test
  void aKeyIsTakenExactlyIfItsCopyEqualsIt() {
    try (var provider = new CisternCachingProvider()) {
      var cache = provider.getCacheManager().createCache("keys", new MutableConfiguration<>());
      cache.put(new Value("tea", 1), "value");
      cache.put(new Entity(new Bean("ignored")), "entity");
      cache.put(new ArrayList<>(List.of(1, 2, 3)).subList(1, 3), "list");

      assertThat(cache.get(new Value("tea", 1))).isEqualTo("value");
      assertThat(cache.get(new Entity(null))).isEqualTo("entity");
      assertThat(cache.get(List.of(2, 3))).isEqualTo("list");
      for (Object key :
          List.of(
              new Bean(1),
              new Samples.SimpleKey("a", new Bean(1)),
              new Value("tea", new int[] {1}),
              new HashMap<>().values())) {
        assertThatThrownBy(() -> cache.put(key, "lost"))
            .isInstanceOf(CacheException.class)
            .hasCauseInstanceOf(CodecException.class)
            .hasMessageContaining("has no equals method");
        assertThat(cache.get(key)).isNull();
      }
      assertThat(cache).hasSize(3);
    }
  }
}
