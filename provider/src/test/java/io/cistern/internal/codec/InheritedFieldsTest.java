package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.Entities.Product;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.codec.standard.StandardCodec;
import io.cistern.internal.engine.Logs;
import io.cistern.jcache.CisternCachingProvider;
import java.io.File;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.logging.Logger;
import java.util.spi.ToolProvider;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A serializable class keeps the fields that it inherits from plain superclasses. */
@SuppressWarnings({"serial", "UnusedVariable"})
class InheritedFieldsTest {
  private record CompositeId(String region, int number) {}

  @ParameterizedTest
  @EnumSource
  void fieldsOfEveryPlainSuperclassAreKeptUnlessTransient(Route route) {
    Product product = new Product(5L, "tea");
    product.version = 9;
    product.attachment = List.of(Instant.EPOCH, new Product(6L, "milk"));
    product.scratch = "changed";

    Product result = route.copy(product);

    assertThat(result).hasToString("5 tea");
    assertThat(result.version).isEqualTo(9);
    assertThat(result.attachment).hasToString("[1970-01-01T00:00:00Z, 6 milk]");
    assertThat(result.scratch).isEqualTo("from the constructor");
  }

  @ParameterizedTest
  @EnumSource
  void setsOnACycleHashTheirMembersByTheInheritedIdentifier(Route route) {
    Product tea = new Product(new CompositeId("eu", 1), "tea");
    Product milk = new Product(2L, "milk");
    tea.related.addAll(List.of(tea, milk));
    milk.related.addAll(List.of(tea, milk));
    milk.attachment = tea;

    Product result = route.copy(tea);

    Product other = result.related.stream().filter(milk::equals).findAny().orElseThrow();
    assertThat(other.attachment).isSameAs(result);
    assertThat(result.related.containsAll(List.of(tea, milk))).isTrue();
    assertThat(other.related.containsAll(List.of(tea, milk))).isTrue();
  }

  @Test
  void keysThatDifferOnlyInAnInheritedFieldAreDifferentKeys() {
    try (var provider = new CisternCachingProvider()) {
      var cache = provider.getCacheManager().createCache("keys", new MutableConfiguration<>());
      cache.put(new Product("Aa", "tea"), 1);
      cache.put(new Product("BB", "tea"), 2); // The same hash code.

      assertThat(cache.get(new Product("Aa", "other bytes"))).isEqualTo(1);
      assertThat(cache.get(new Product("BB", "tea"))).isEqualTo(2);
    }
  }

  @Test
  void anObjectOfAnotherLoadersClassKeepsThem() {
    IsolatingLoader loader = new IsolatingLoader(Entities.class);

    Object result = copy(new StandardCodec(loader), new Entities().get());

    assertThat(result.getClass().getClassLoader()).isSameAs(loader);
    assertThat(result).hasToString("5 tea");
  }

  @ParameterizedTest
  @EnumSource
  void aValueThatCannotBeCopiedIsLeftToTheConstructorWithOneWarning(Route route) {
    Runnable lambda = () -> {};
    for (Object uncopyable :
        List.of(Logger.getGlobal(), lambda, List.of(1, lambda), new AtomicReference<>(lambda))) {
      Product product = new Product(new CompositeId("eu", 1), "tea");
      product.attachment = uncopyable;
      Product sibling = new Product(2L, "milk");
      sibling.attachment = List.of("kept");
      product.related.add(sibling);
      Codec codec = route.newCodec();

      try (Logs logs = new Logs()) {
        route.copy(codec, product);
        Product result = route.copy(codec, product);

        assertThat(result.attachment).isEqualTo("from the constructor");
        assertThat(result.id).isEqualTo(product.id);
        assertThat(result.related.iterator().next().attachment).isEqualTo(List.of("kept"));
        assertThat(logs.messages()).singleElement().asString().contains("Audited.attachment");
      }
    }
  }

  @Test
  void aValueThatASharedCacheDoesNotAllowIsLeftOutToo() {
    Product product = new Product(5L, "tea");
    product.attachment = new File("name");

    try (Logs logs = new Logs()) {
      assertThat(Route.SHARED.copy(product).attachment).isEqualTo("from the constructor");
      assertThat(logs.messages()).singleElement().asString().contains("attachment", "not allowed");
    }
  }

  @Test
  void aChainTooLongToCopyIsLeftOutAndTheIdentifierKept() {
    Product head = new Product(0L, "end");
    for (int i = 1; i <= 2 * Encoder.MAX_DEPTH; i++) {
      Product next = head;
      head = new Product(new CompositeId("eu", i), "link");
      head.attachment = next;
    }

    try (Logs logs = new Logs()) {
      assertThat(Route.DIRECT.copy(head).id).isEqualTo(head.id);
      assertThat(logs.messages()).singleElement().asString().contains("attachment", "too deeply");
    }
  }

  private static final class Holder extends Product {
    final Object own = Thread.currentThread();

    Holder() {
      super(new CompositeId("eu", 1), "holder");
    }
  }

  @Test
  void aFieldOfTheClassItselfThatCannotBeCopiedIsStillRefusedAndNamed() {
    try (Logs logs = new Logs()) {
      assertThatThrownBy(() -> Route.DIRECT.copy(new Holder()))
          .isInstanceOfSatisfying(
              CodecException.class, e -> assertThat(e.culprit()).isEqualTo(Thread.class));
      assertThat(logs.messages()).isEmpty();
    }
  }

  private static final class Custom extends Product {
    Custom() {
      super(5L, "tea");
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aClassWithSerializationMethodsDecidesForItself(Route route) {
    assertThat(route.copy(new Custom())).hasToString("null tea");
  }

  @ParameterizedTest
  @EnumSource(names = {"DIRECT", "IN_A_VECTOR"})
  void aClosedModuleCostsOnlyItsOwnPlainFields(Route route, @TempDir Path folder) throws Exception {
    Supplier<?> maker = closedModule(folder);

    try (Logs logs = new Logs()) {
      Object item = maker.get();
      List<Object> result = route.copy(List.of(item, item));

      assertThat(result.get(0)).hasToString("id 5, secret 0, name tea").isSameAs(result.get(1));
      assertThat(logs.messages()).singleElement().asString().contains("shut.Root.secret", "open");
    }
  }

  /** The item's own class is closed too, so only Java serialization can write its name. */
  private static Supplier<?> closedModule(Path folder) throws Exception {
    String[][] files = {
      {"module-info", "module shop { exports shut; opens ajar; }"},
      {"Root", "package shut; public class Root { protected int secret; }"},
      {"Base", "package ajar; public class Base extends shut.Root { protected int id; }"},
      {
        "Item",
        """
        package shut;
        public class Item extends ajar.Base
            implements java.io.Serializable, java.util.function.Supplier<Object> {
          private String name;
          public Object get() { id = 5; secret = 6; name = "tea"; return this; }
          public String toString() { return "id " + id + ", secret " + secret + ", name " + name; }
        }
        """
      }
    };
    var arguments = new ArrayList<>(List.of("-proc:none", "-d", "" + folder));
    for (String[] file : files) {
      arguments.add("" + Files.writeString(folder.resolve(file[0] + ".java"), file[1]));
    }
    ToolProvider javac = ToolProvider.findFirst("javac").orElseThrow();
    assertThat(javac.run(System.out, System.err, arguments.toArray(String[]::new))).isZero();
    ModuleLayer boot = ModuleLayer.boot();
    var modules =
        boot.configuration().resolve(ModuleFinder.of(folder), ModuleFinder.of(), Set.of("shop"));
    ClassLoader loader = boot.defineModulesWithOneLoader(modules, null).findLoader("shop");
    return (Supplier<?>) loader.loadClass("shut.Item").getConstructor().newInstance();
  }

  static class Base {
    int id = 5;
  }

  static class Gains extends Base implements Serializable {
    private static final long serialVersionUID = 1;
  }

  static final class GainsNothing extends Gains {
    private static final long serialVersionUID = 1;

    private Object readResolve() {
      return this;
    }
  }

  // What the first release wrote for these classes.
  private static final String OLD_GAINS =
      "ff01c43fa4a299dbb97d351633696f2e6369737465726e2e696e7465726e616c2e636f6465632e496e68"
          + "6572697465644669656c647354657374244761696e73a6";
  private static final String OLD_GAINS_IN_A_REFERENCE =
      "ff024e5ef359b13275ba2d162b6a6176612e7574696c2e636f6e63757272656e742e61746f6d69632e41"
          + "746f6d69635265666572656e6365c43fa4a299dbb97d351633696f2e6369737465726e2e696e7465726e"
          + "616c2e636f6465632e496e686572697465644669656c647354657374244761696e73436273720000002b"
          + "6a6176612e7574696c2e636f6e63757272656e742e61746f6d69632e41746f6d69635265666572656e63"
          + "65e65771d4557854c60200014c000576616c75657400124c6a6176612f6c616e672f4f626a6563743b78"
          + "7073720001a77870";
  private static final String OLD_GAINS_NOTHING =
      "ff0129a058d62a1723943c163a696f2e6369737465726e2e696e7465726e616c2e636f6465632e496e68"
          + "6572697465644669656c647354657374244761696e734e6f7468696e67a6";
  private static final String OLD_GAINS_NOTHING_IN_A_REFERENCE =
      "ff034e5ef359b13275ba2d162b6a6176612e7574696c2e636f6e63757272656e742e61746f6d69632e41"
          + "746f6d69635265666572656e636529a058d62a1723943c163a696f2e6369737465726e2e696e7465726e"
          + "616c2e636f6465632e496e686572697465644669656c647354657374244761696e734e6f7468696e67c4"
          + "3fa4a299dbb97d351633696f2e6369737465726e2e696e7465726e616c2e636f6465632e496e68657269"
          + "7465644669656c647354657374244761696e73436773720000002b6a6176612e7574696c2e636f6e6375"
          + "7272656e742e61746f6d69632e41746f6d69635265666572656e6365e65771d4557854c60200014c0005"
          + "76616c75657400124c6a6176612f6c616e672f4f626a6563743b787073720001a778720001a87870";
  private static final String OLD_CLASS_OF_GAINS =
      "ff01c43fa4a299dbb97d351633696f2e6369737465726e2e696e7465726e616c2e636f6465632e496e68"
          + "6572697465644669656c647354657374244761696e7351a6";

  private static Object decodeShared(String hex) {
    var codecs = new PortableCodecs(Gains.class.getClassLoader(), List.of("io.cistern"));
    return decode(codecs.values(null), codecs.abridge(HexFormat.of().parseHex(hex)));
  }

  @Test
  void anOlderSharedEntryThatLacksTheFieldsIsRefused() {
    for (String entry : List.of(OLD_GAINS, OLD_GAINS_IN_A_REFERENCE)) {
      assertThatThrownBy(() -> decodeShared(entry))
          .isInstanceOf(CodecException.class)
          .hasMessageContaining("another version of " + Gains.class.getName());
    }
  }

  @Test
  void anOlderSharedEntryThatLacksNothingStillOpens() {
    assertThat(HexFormat.of().formatHex(encode(Route.SHARED.newCodec(), new GainsNothing())))
        .isEqualTo(OLD_GAINS_NOTHING);
    assertThat(((AtomicReference<?>) decodeShared(OLD_GAINS_NOTHING_IN_A_REFERENCE)).get())
        .isInstanceOf(GainsNothing.class);
    assertThat(decodeShared(OLD_CLASS_OF_GAINS)).isEqualTo(Gains.class);
  }
}
