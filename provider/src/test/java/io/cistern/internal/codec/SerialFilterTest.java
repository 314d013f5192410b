package io.cistern.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.internal.engine.ChildJvm;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Vector;
import java.util.function.BinaryOperator;
import org.junit.jupiter.api.Test;

/** A serial filter judges the application's classes, and need not know of Cistern's own. */
class SerialFilterTest {
  private static final String OWN = SerialFilterTest.class.getName() + "$Listed*";
  private static final String LIMITS = "maxarray=100;maxdepth=20;";

  record ListedLine(String product, int count, Object extra) {}

  static class Base {
    long id = 1;
  }

  @SuppressWarnings("serial")
  static final class ListedEntity extends Base implements Serializable {}

  static final class ListedBean extends Base {}

  record Unlisted(int number) {}

  @SuppressWarnings("serial")
  static final class UnlistedEntity extends Base implements Serializable {}

  /** Keeps the first filter in force whatever a stream sets, like the example in JEP 415. */
  public static final class Merging implements BinaryOperator<ObjectInputFilter> {
    @Override
    public ObjectInputFilter apply(ObjectInputFilter current, ObjectInputFilter next) {
      return ObjectInputFilter.rejectUndecidedClass(ObjectInputFilter.merge(next, current));
    }
  }

  /** Prints whether each of several values in a vector comes back. */
  @SuppressWarnings("JdkObsolete")
  public static void main(String[] arguments) {
    var entity = new ListedEntity();
    entity.id = 5;
    var bean = new ListedBean();
    bean.id = 5;
    Object deep = "end";
    for (int i = 0; i < 30; i++) {
      deep = new ListedLine("link", i, deep);
    }
    List<String> results = new ArrayList<>();
    for (Object value :
        List.of(
            new ListedLine("tea", 2, Optional.of(OptionalInt.of(1))),
            entity,
            bean,
            new Base(),
            new Unlisted(1),
            new UnlistedEntity(),
            new ListedLine("wide", 0, Collections.nCopies(101, "x").toArray()),
            deep)) {
      try {
        Object copy = RoundTrips.copy(RoundTrips.newCodec(), new Vector<>(List.of(value))).get(0);
        boolean whole = copy instanceof Base base ? base.id == 5 : copy.equals(value);
        results.add(whole ? "hit" : "wrong");
      } catch (CodecException e) {
        results.add(e.getMessage().contains("REJECTED") ? "rejected" : e.getMessage());
      }
    }
    System.out.println(String.join(" ", results));
  }

  private static void assertOnlyListedClassesWithinLimitsPass(String... options)
      throws IOException {
    assertThat(ChildJvm.run(SerialFilterTest.class, List.of(options)))
        .isEqualTo(ChildJvm.printed("hit hit hit rejected rejected rejected rejected rejected"));
  }

  @Test
  void aFilterNeedNotListWhatCarriesTheApplicationsObjects() throws IOException {
    assertOnlyListedClassesWithinLimitsPass(
        "-Djdk.serialFilter=" + LIMITS + OWN + ";java.util.Vector;java.util.Optional*;!*");
  }

  @Test
  void norNeedOneThatAFactoryKeepsInForce() throws IOException {
    assertOnlyListedClassesWithinLimitsPass(
        "-Djdk.serialFilter=" + LIMITS + OWN + ";java.base/*;!*",
        "-Djdk.serialFilterFactory=" + Merging.class.getName());
  }
}
