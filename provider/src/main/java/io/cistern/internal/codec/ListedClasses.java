package io.cistern.internal.codec;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The classes of one value that travels. Those with a built-in format have fixed numbers. The rest
 * are listed in front of the value, so a reader has admitted and compared every one of them before
 * it makes the first object.
 *
 * <pre>
 *   list = count { fingerprint name }
 * </pre>
 */
final class ListedClasses extends ClassTable {
  /** The number of the first listed class. Those below it are fixed, or free to become so. */
  private static final int FIRST_LISTED = 96;

  private final Catalog catalog;
  private final List<Plan> listed;
  private final @Nullable Allowance allowance;

  /**
   * The fingerprints of the classes that are listed by {@link Catalog.Listing#nameOnly name only}.
   */
  private @Nullable Map<Class<?>, Long> nameOnly;

  private ListedClasses(Catalog catalog, List<Plan> listed, @Nullable Allowance allowance) {
    this.catalog = catalog;
    this.listed = listed;
    this.allowance = allowance;
  }

  /** Returns a table that lists classes as they are written. */
  static ListedClasses forWriting(Catalog catalog) {
    return new ListedClasses(catalog, new ArrayList<>(), null);
  }

  static ListedClasses readList(Catalog catalog, Input in) {
    var allowance = new Allowance(in.remaining());
    int count = in.readCount();
    List<Plan> listed = new ArrayList<>(Math.min(count, 16));
    var classes = new ListedClasses(catalog, listed, allowance);
    for (int i = 0; i < count; i++) {
      classes.add(catalog.read(in));
    }
    return classes;
  }

  private void add(Catalog.Listing listing) {
    listed.add(listing.plan());
    if (listing.nameOnly()) {
      if (nameOnly == null) {
        nameOnly = new HashMap<>();
      }
      nameOnly.put(listing.plan().type(), listing.fingerprint());
    }
  }

  @Override
  void checkCurrent(Class<?> type) {
    if (nameOnly != null && nameOnly.containsKey(type)) {
      throw Catalog.anotherVersion(type);
    }
  }

  /** Throws if a class is not allowed. By now any that has no encoding has said so. */
  void writeList(Output out) {
    out.writeVarLong(listed.size());
    for (Plan plan : listed) {
      catalog.listingOf(plan.type()).write(out);
    }
  }

  /** Writes the list with empty names, for a catalog that has read it before. */
  void writeFingerprints(Output out) {
    out.writeVarLong(listed.size());
    for (Plan plan : listed) {
      long current = catalog.listingOf(plan.type()).fingerprint();
      out.writeFixedLong(nameOnly == null ? current : nameOnly.getOrDefault(plan.type(), current));
      out.writeVarLong(0);
    }
  }

  @Override
  ClassLoader loader() {
    return catalog.loader();
  }

  @Override
  Plan planOf(Class<?> type) {
    return catalog.planOf(type);
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // A class has one plan.
  int numberOf(Plan plan) {
    int fixed = FixedClasses.numberOf(plan);
    if (fixed >= 0) {
      return fixed;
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
  @Nullable Plan planAt(long number) {
    if (number < FIRST_LISTED) {
      return FixedClasses.planAt((int) number);
    }
    long index = number - FIRST_LISTED;
    return index < listed.size() ? listed.get((int) index) : null;
  }

  /** Another release of Java may have other fields, and only full descriptors bridge that. */
  @Override
  boolean needsDescriptor(Plan plan) {
    numberOf(plan); // Spelt out or not, the class is admitted and compared.
    return plan.type() != StandIn.class && (plan.shadowed() || SerialReflection.isJdk(plan.type()));
  }

  @Override
  Class<?> resolve(String name) {
    return catalog.admit(name);
  }

  @Override
  @Nullable Allowance allowance() {
    return allowance;
  }
}
