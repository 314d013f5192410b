package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.standard.StandardCodec;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A constant comes back as the same instance, unless callers could then change it. */
@SuppressWarnings({"serial", "ClassInitializationDeadlock"})
class ConstantsTest {
  static final Marker IN_THE_ENCLOSING_CLASS = new Marker();

  static final Comparator<String> BY_LENGTH = (a, b) -> a.length() - b.length();

  static final class Marker {}

  /** Shaped like a Kotlin object. */
  static final class Nothing {
    static final Nothing INSTANCE = new Nothing();
  }

  static final class Lazy {
    static final class Holder {
      static final Lazy INSTANCE = new Lazy();
    }
  }

  /** An enum from before the language had them, without a {@code readResolve}. */
  static class Suit implements Serializable {
    static final Suit CLUBS = new Suit("clubs");
    static final Suit HEARTS = new Suit("hearts") {};

    String name;

    private Suit(String name) {
      this.name = name;
    }
  }

  interface Paging {
    Paging NONE = new Unpaged(0);
  }

  record Unpaged(int size) implements Paging {}

  @ParameterizedTest
  @EnumSource
  void constantsThatAreEqualOnlyToThemselvesStayThatInstance(Route route) {
    for (Object constant :
        List.of(
            IN_THE_ENCLOSING_CLASS,
            Nothing.INSTANCE,
            Lazy.Holder.INSTANCE,
            Suit.CLUBS,
            Suit.HEARTS)) {
      assertThat(route.copy(constant)).isSameAs(constant);
    }
    Marker other = new Marker();
    assertThat(route.copy(other)).isNotSameAs(other).isNotSameAs(IN_THE_ENCLOSING_CLASS);
  }

  @Test
  void anImmutableConstantWithEqualsStaysThatInstanceInThisProcess() {
    assertThat(Route.DIRECT.copy(Paging.NONE)).isSameAs(Paging.NONE);
    assertThat(Route.DIRECT.copy(new Unpaged(0))).isNotSameAs(Paging.NONE);
    assertThat(Route.SHARED.copy(Paging.NONE)).isEqualTo(Paging.NONE);
  }

  static final class Settings implements Serializable {
    static final Settings DEFAULT = new Settings();

    int timeout;
  }

  record Cart(List<String> items) {
    static final Cart EMPTY = new Cart(new ArrayList<>());
  }

  @Test
  void whatCallersMayChangeIsStillCopied() {
    assertThat(Route.DIRECT.copy(Settings.DEFAULT)).isNotSameAs(Settings.DEFAULT);
    assertThat(Route.DIRECT.copy(Cart.EMPTY).items()).isNotSameAs(Cart.EMPTY.items());
  }

  static final class Cell {
    static final Object UNSET = new Object();
    static final Comparator<Cell> BY_NAME = Comparator.comparing(cell -> cell.name);

    String name = "a";
    Object value = UNSET;
    Comparator<Cell> order = BY_NAME;
  }

  @ParameterizedTest
  @EnumSource
  void aSentinelOrComparatorIsFoundFromTheObjectThatHoldsIt(Route route) {
    Cell result = route.copy(new Cell());

    assertThat(result.value).isSameAs(Cell.UNSET);
    assertThat(result.order).isSameAs(Cell.BY_NAME);
  }

  @ParameterizedTest
  @EnumSource(names = {"DIRECT", "SHARED"})
  void aSortedSetFindsItsComparatorAmongTheConstantsOfItsElements(Route route) {
    var set = new TreeSet<>(Cell.BY_NAME);
    set.add(new Cell());

    assertThat(route.copy(set).comparator()).isSameAs(Cell.BY_NAME);
  }

  @Test
  void aLambdaIsKeptOnlyAsAConstantComparator() {
    Cell cell = new Cell();
    cell.order = (a, b) -> b.name.compareTo(a.name);

    assertThat(Route.DIRECT.copy(BY_LENGTH)).isSameAs(BY_LENGTH);
    assertThatThrownBy(() -> Route.DIRECT.copy(cell)).hasMessageContainingAll("order", "lambda");
  }

  @Test
  void aConstantIsAKeyThoughItHasNoEquals() {
    var key = new Samples.SimpleKey(Nothing.INSTANCE, Suit.CLUBS);

    assertThat(copy(RoundTrips.newCodec().forKeys(), key)).isEqualTo(key);
  }

  /** Is put into a cache while its second constant is still null. */
  static final class Eager {
    static final Codec CODEC = RoundTrips.newCodec();
    static final Eager FIRST = copy(CODEC, new Eager());
    static final Eager SECOND = new Eager();
  }

  @Test
  void constantsAreFoundAlsoIfTheClassWasFirstMetWhileItWasInitialized() {
    assertThat(copy(Eager.CODEC, Eager.SECOND)).isSameAs(Eager.SECOND);
  }

  public static final class Reloaded implements Supplier<Object> {
    static final Reloaded INSTANCE = new Reloaded();

    @Override
    public Object get() {
      return INSTANCE;
    }
  }

  @Test
  void aConstantOfAnotherLoadersClassBecomesThatLoadersConstant() throws Exception {
    IsolatingLoader loader = new IsolatingLoader(ConstantsTest.class);

    Object result = copy(new StandardCodec(loader), (Object) Reloaded.INSTANCE);

    assertThat(result).isSameAs(loader.supply(Reloaded.class));
  }
}
