package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.StandIn;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.Format;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.DecodeBudget;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.standard.ClassPlanner;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The classes of one portable value. Those with a built-in format have fixed numbers. The rest are
 * listed in front of the value, so a reader has admitted and compared every one of them before it
 * makes the first object.
 *
 * <pre>
 *   list = count { fingerprint name }
 * </pre>
 */
final class PortableClassTable extends ClassTable {
  /** The number of the first listed class. Those below it are fixed, or free to become so. */
  private static final int FIRST_LISTED = 96;

  /**
   * The classes whose numbers are the same in every process: {@link StandIn}, and then those of the
   * built-in formats in their order. Several are private to the JDK, which is free to rename them;
   * a number survives that.
   */
  private static final ClassPlan[] FIXED = fixedPlans();

  private static final Map<Class<?>, ClassPlan> FIXED_BY_CLASS =
      Arrays.stream(FIXED).collect(Collectors.toUnmodifiableMap(ClassPlan::type, plan -> plan));

  private final ClassCatalog catalog;
  private final List<ClassPlan> listed;
  private final @Nullable DecodeBudget budget;

  /** The fingerprints of the classes whose listing is {@code nameOnly}. */
  private @Nullable Map<Class<?>, Long> nameOnly;

  private PortableClassTable(
      ClassCatalog catalog, List<ClassPlan> listed, @Nullable DecodeBudget budget) {
    this.catalog = catalog;
    this.listed = listed;
    this.budget = budget;
  }

  private static ClassPlan[] fixedPlans() {
    List<ClassPlan> plans = new ArrayList<>();
    plans.add(ClassPlan.of(StandIn.class, null).withId(0));
    for (Format<?> format : ClassPlanner.BUILT_IN_ORDER) {
      plans.add(ClassPlan.of(format.type(), format).withId(plans.size()));
    }
    return plans.toArray(ClassPlan[]::new);
  }

  /** Returns a table that lists classes as they are written. */
  static PortableClassTable forWriting(ClassCatalog catalog) {
    return new PortableClassTable(catalog, new ArrayList<>(), null);
  }

  static PortableClassTable readList(ClassCatalog catalog, Input in) {
    var budget = new DecodeBudget(in.remaining());
    int count = in.readCount();
    List<ClassPlan> listed = new ArrayList<>(Math.min(count, 16));
    var classes = new PortableClassTable(catalog, listed, budget);
    for (int i = 0; i < count; i++) {
      classes.add(catalog.read(in));
    }
    return classes;
  }

  private void add(ClassCatalog.Listing listing) {
    listed.add(listing.plan());
    if (listing.nameOnly()) {
      if (nameOnly == null) {
        nameOnly = new HashMap<>();
      }
      nameOnly.put(listing.plan().type(), listing.fingerprint());
    }
  }

  @Override
  public void checkCurrent(Class<?> type) {
    if (nameOnly != null && nameOnly.containsKey(type)) {
      throw CodecException.anotherVersion(type);
    }
  }

  @Override
  public void checkProxy(@Nullable Class<?> proxy) {
    throw AllowList.noProxies(proxy);
  }

  /** Throws if a class is not allowed. One that cannot be encoded has thrown earlier. */
  void writeList(Output out) {
    out.writeVarLong(listed.size());
    for (ClassPlan plan : listed) {
      catalog.listingOf(plan.type()).write(out);
    }
  }

  /** Writes the list with empty names, for a catalog that has read it before. */
  void writeFingerprints(Output out) {
    out.writeVarLong(listed.size());
    for (ClassPlan plan : listed) {
      long current = catalog.listingOf(plan.type()).fingerprint();
      out.writeFixedLong(nameOnly == null ? current : nameOnly.getOrDefault(plan.type(), current));
      out.writeVarLong(0);
    }
  }

  @Override
  public ClassLoader loader() {
    return catalog.loader();
  }

  @Override
  public ClassPlan planOf(Class<?> type) {
    return catalog.planOf(type);
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A class has one plan.
  public int numberOf(ClassPlan plan) {
    ClassPlan fixed = FIXED_BY_CLASS.get(plan.type());
    // A class that a registered serializer has taken over is listed like any other.
    if (fixed != null && !(plan.format() instanceof SerializerCodec)) {
      return fixed.id();
    }
    for (int i = 0; i < listed.size(); i++) {
      if (listed.get(i) == plan) {
        return FIRST_LISTED + i;
      }
    }
    listed.add(plan);
    return FIRST_LISTED + listed.size() - 1;
  }

  @Override
  public @Nullable ClassPlan planAt(long number) {
    if (number < FIRST_LISTED) {
      return number < FIXED.length ? FIXED[(int) number] : null;
    }
    long index = number - FIRST_LISTED;
    return index < listed.size() ? listed.get((int) index) : null;
  }

  /** Another release of Java may have other fields, and only full descriptors bridge that. */
  @Override
  public boolean needsDescriptor(ClassPlan plan) {
    numberOf(plan); // Lists the class, so the reader checks it even if it has a descriptor.
    return plan.type() != StandIn.class && (plan.shadowed() || SerialReflection.isJdk(plan.type()));
  }

  @Override
  public Class<?> resolve(String name) {
    return catalog.admit(name);
  }

  @Override
  public @Nullable DecodeBudget budget() {
    return budget;
  }
}
