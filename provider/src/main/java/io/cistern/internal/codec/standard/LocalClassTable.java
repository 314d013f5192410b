package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.reflect.DecodeBudget;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The classes that one codec has met, numbered in order of first use. The numbers mean nothing to
 * another table.
 */
public final class LocalClassTable extends ClassTable {
  private final ClassPlanner planner;
  private final Map<Class<?>, ClassPlan> byClass = new ConcurrentHashMap<>();
  private volatile ClassPlan[] byId = new ClassPlan[0];

  public LocalClassTable(ClassPlanner planner) {
    this.planner = planner;
  }

  @Override
  public ClassLoader loader() {
    return planner.loader();
  }

  @Override
  public ClassPlan planOf(Class<?> type) {
    ClassPlan plan = byClass.get(type);
    // Planning loads and initializes classes, which is user code, so it runs outside the lock.
    return plan != null ? plan : add(planner.plan(type));
  }

  private synchronized ClassPlan add(ClassPlan draft) {
    ClassPlan plan = byClass.get(draft.type());
    if (plan == null) {
      ClassPlan[] grown = Arrays.copyOf(byId, byId.length + 1);
      plan = draft.withId(byId.length);
      grown[plan.id()] = plan;
      byId = grown;
      byClass.put(plan.type(), plan);
    }
    return plan;
  }

  @Override
  public int numberOf(ClassPlan plan) {
    return plan.id();
  }

  @Override
  public @Nullable ClassPlan planAt(long number) {
    ClassPlan[] plans = byId;
    return number < plans.length ? plans[(int) number] : null;
  }

  @Override
  public boolean needsDescriptor(ClassPlan plan) {
    return plan.shadowed() && plan.type() != StandIn.class;
  }

  @Override
  public Class<?> resolve(String name) throws ClassNotFoundException {
    return Class.forName(name, false, loader());
  }

  @Override
  public @Nullable DecodeBudget budget() {
    return null;
  }
}
