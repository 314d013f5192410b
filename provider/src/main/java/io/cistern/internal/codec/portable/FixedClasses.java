package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.SerializerFormat;
import io.cistern.internal.codec.standard.ClassPlanner;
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
  private static final ClassPlan[] PLANS = plans();
  private static final Map<Class<?>, ClassPlan> BY_CLASS =
      Arrays.stream(PLANS).collect(Collectors.toUnmodifiableMap(ClassPlan::type, plan -> plan));

  private FixedClasses() {}

  private static ClassPlan[] plans() {
    List<ClassPlan> plans = new ArrayList<>();
    plans.add(ClassPlan.of(StandIn.class, null, false).withId(0));
    for (Format<?> format : ClassPlanner.BUILT_IN_ORDER) {
      plans.add(ClassPlan.of(format.type(), format, false).withId(plans.size()));
    }
    return plans.toArray(ClassPlan[]::new);
  }

  static boolean contains(Class<?> type) {
    return BY_CLASS.containsKey(type);
  }

  /** Returns -1 for any other class, and for one that a registered serializer has taken over. */
  static int numberOf(ClassPlan plan) {
    ClassPlan fixed = BY_CLASS.get(plan.type());
    return fixed == null || plan.format() instanceof SerializerFormat ? -1 : fixed.id();
  }

  static @Nullable ClassPlan planAt(int number) {
    return number < PLANS.length ? PLANS[number] : null;
  }
}
