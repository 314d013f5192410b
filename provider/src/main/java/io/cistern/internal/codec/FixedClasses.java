package io.cistern.internal.codec;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The classes whose numbers are the same in every process: {@link StandIn}, and then those of the
 * built-in formats in their order. Several of them are private to the JDK, which is free to rename
 * them; a number outlasts that.
 */
final class FixedClasses {
  private static final Plan[] PLANS = plans();
  private static final Map<Class<?>, Plan> BY_CLASS =
      Arrays.stream(PLANS).collect(Collectors.toUnmodifiableMap(Plan::type, plan -> plan));

  private FixedClasses() {}

  private static Plan[] plans() {
    List<Plan> plans = new ArrayList<>();
    plans.add(Plan.of(StandIn.class, null, false).withId(0));
    for (Format<?> format : Planner.BUILT_IN_ORDER) {
      plans.add(Plan.of(format.type(), format, false).withId(plans.size()));
    }
    return plans.toArray(Plan[]::new);
  }

  static boolean contains(Class<?> type) {
    return BY_CLASS.containsKey(type);
  }

  /** Returns -1 for any other class, and for one that a registered serializer has taken over. */
  static int numberOf(Plan plan) {
    Plan fixed = BY_CLASS.get(plan.type());
    return fixed == null || plan.format() instanceof SerializerFormat ? -1 : fixed.id();
  }

  static @Nullable Plan planAt(int number) {
    return number < PLANS.length ? PLANS[number] : null;
  }
}
