package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static io.cistern.internal.codec.RoundTrips.isWhollyJava;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.object.ClassLayer;
import io.cistern.internal.codec.portable.KeyEquality;
import io.cistern.internal.codec.portable.PortableCodecs;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.standard.StandardCodec;
import io.cistern.internal.engine.Logs;
import java.io.Serializable;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A JDK that denies setters for final fields, as Java 26 may, spoils no entry. */
@SuppressWarnings("serial")
class FinalFieldsTest {
  static final FieldSetters DENYING =
      field -> {
        if (Modifier.isFinal(field.getModifiers())) {
          throw new IllegalAccessException("cannot mutate final field " + field);
        }
        return FieldSetters.JDK.of(field);
      };

  /** Gives every setter, but not for free, as Java 26 does by default. */
  static final FieldSetters WARNING = field -> MethodHandles.lookup().unreflectSetter(field);

  private final ClassLoader loader = getClass().getClassLoader();
  private final Codec denied = new StandardCodec(loader, DENYING);

  @ParameterizedTest
  @EnumSource(names = {"DIRECT", "IN_A_VECTOR"})
  void serializableClassesAreStillCopiedWhole(Route route) throws Exception {
    var value = new Samples.Primitives(1, new Random(1));
    value.inherited = 4;
    value.setByConstructor = 7;
    value.scratch = null;
    value.left = value;

    assertThat(Portrait.of(route.copy(denied, value))).isEqualTo(Portrait.of(value));
  }

  @Test
  @EnabledForJreRange(minVersion = 24)
  void whereTheJdkSetsThemNoSetterIsAskedForAndTheBytesAreTheSame() {
    List<String> asked = new ArrayList<>();
    FieldSetters recording =
        field -> {
          asked.add(field.getName());
          return DENYING.of(field);
        };
    var key = new Samples.QueryKey("select", "binding", 3, "filter");
    Codec shared =
        new PortableCodecs(loader, List.of("io.cistern"), List.of(), recording).values(null);

    assertThat(isWhollyJava(encode(denied, key))).isFalse();
    assertThat(decode(shared, encode(Route.SHARED.newCodec(), key))).isEqualTo(key);
    assertThat(asked).isEmpty();
  }

  private static final class Member implements Serializable {
    final String name;
    final Set<Member> peers = new HashSet<>();

    Member(String name) {
      this.name = name;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Member member && name.equals(member.name);
    }

    @Override
    public int hashCode() {
      return name.hashCode();
    }
  }

  @Test
  void onACycleAnEarlierFinalFieldIsSetBeforeALaterOneIsRead() {
    Member member = new Member("a");
    member.peers.add(member);

    assertThat(copy(RoundTrips.newCodec(), member).peers.contains(member)).isTrue();
    assertThat(copy(new StandardCodec(loader, WARNING), member).peers.contains(member)).isTrue();
  }

  static class Stamped {
    final List<String> stamps = new ArrayList<>();
    int id;
  }

  private static final class Letter extends Stamped implements Serializable {}

  @Test
  void anInheritedFinalFieldIsLeftToTheConstructorWithAWarning() {
    Letter letter = new Letter();
    letter.id = 5;
    letter.stamps.add("first class");
    assertThat(Route.DIRECT.copy(letter).stamps).containsExactly("first class");

    try (Logs logs = new Logs()) {
      Letter result = copy(denied, letter);

      assertThat(result.id).isEqualTo(5);
      assertThat(result.stamps).isEmpty();
      assertThat(logs.messages()).singleElement().asString().contains("Stamped.stamps", "final");
    }
    Codec reader =
        new PortableCodecs(loader, List.of("io.cistern"), List.of(), DENYING).values(null);
    assertThat(((Letter) decode(reader, encode(Route.SHARED.newCodec(), letter))).id).isEqualTo(5);
  }

  @ParameterizedTest
  @EnumSource(names = {"SHARED", "SHARED_IN_A_VECTOR"})
  void aPlainClassIsRefusedAtThePutAndOtherNodesEntriesAreNotTakenForDamaged(Route route) {
    List<Object> value = route.wrap(new Stamped());
    Codec node = new PortableCodecs(loader, List.of("io.cistern"), List.of(), DENYING).values(null);

    assertThatThrownBy(() -> encode(node, value))
        .isInstanceOf(CodecException.class)
        .hasMessageContainingAll("Stamped", "--enable-final-field-mutation");
    assertThatThrownBy(() -> decode(node, encode(route.newCodec(), value)))
        .isInstanceOfSatisfying(CodecException.class, e -> assertThat(e.isLocalOnly()).isTrue());
  }

  @Test
  @EnabledForJreRange(minVersion = 24)
  void aFrameworksKeyIsRebuiltWithoutASetter() throws Exception {
    var type = Samples.QueryKey.class;
    var fields = List.of(type.getDeclaredField("sql"), type.getDeclaredField("firstRow"));
    var shape = new KeyEquality.OfFields(type, fields, ClassLayer.of(type, DENYING));

    assertThat(shape.assemble(List.of("select", 3)))
        .hasFieldOrPropertyWithValue("sql", "select")
        .hasFieldOrPropertyWithValue("firstRow", 3);
  }
}
