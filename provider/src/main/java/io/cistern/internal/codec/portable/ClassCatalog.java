package io.cistern.internal.codec.portable;

import io.cistern.internal.codec.CodecException;
import io.cistern.internal.codec.Input;
import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.FieldSetters;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.codec.standard.ClassPlanner;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The classes that one cache manager has admitted, by class and by fingerprint. */
final class ClassCatalog {
  /**
   * Identifies a class to another process.
   *
   * @param nameOnly whether the writer left out the class's {@code PlainFields}. Its bytes may then
   *     name the class, as a superclass or a {@code Class}, but hold no instance of it.
   */
  record Listing(ClassPlan plan, long fingerprint, boolean nameOnly) {
    void write(Output out) {
      out.writeFixedLong(fingerprint);
      int mark = out.beginSection();
      Scalars.writeString(plan.type().getName(), out);
      out.endSection(mark);
    }
  }

  private final ClassPlanner plans;
  private final AllowList allowed;
  private final FieldSetters setters;
  private final Map<Class<?>, Listing> byClass = new ConcurrentHashMap<>();
  private final Map<Long, Listing> byFingerprint = new ConcurrentHashMap<>();

  ClassCatalog(ClassLoader loader, AllowList allowed, FieldSetters setters) {
    this.setters = setters;
    this.plans = new ClassPlanner(loader, /* portable= */ true, setters);
    this.allowed = allowed;
  }

  ClassLoader loader() {
    return plans.loader();
  }

  FieldSetters setters() {
    return setters;
  }

  boolean isKeyClass(Class<?> type) {
    return allowed.isKeyClass(type);
  }

  ClassPlan planOf(Class<?> type) {
    return plans.planOf(type);
  }

  /** Throws unless the class is allowed, so that no bytes are written that readers would refuse. */
  Listing listingOf(Class<?> type) {
    Listing listing = byClass.get(type);
    if (listing == null) {
      allowed.check(type);
      ClassPlan plan = planOf(type);
      PlainFields plain = plan.plainFields();
      String added = plain != null && plain.addsToJava() ? " with" + plain.describe() : "";
      listing = new Listing(plan, Fingerprint.of(describe(plan) + added), false);
      byClass.put(type, listing);
    }
    return listing;
  }

  /** Describes a class as a writer does that copies only what Java serialization copies. */
  private static String describe(ClassPlan plan) {
    return plan.format() instanceof SerializerCodec<?> format
        ? plan.type().getName() + " by " + format.name()
        : Fingerprint.describe(plan.type());
  }

  /** Reads what {@link Listing#write} wrote. The name is looked at only the first time. */
  Listing read(Input in) {
    long fingerprint = in.readFixedLong();
    int length = in.readCount();
    int at = in.advance(length);
    Listing listing = byFingerprint.get(fingerprint);
    if (listing == null) {
      listing = listingOf(admit(Scalars.readString(new Input(in.array(), at, length))));
      if (listing.fingerprint() != fingerprint) {
        ClassPlan plan = listing.plan();
        if (Fingerprint.of(describe(plan)) != fingerprint) {
          throw CodecException.anotherVersion(plan.type());
        }
        listing = new Listing(ClassPlan.of(plan.type(), null), fingerprint, true);
      }
      byFingerprint.put(fingerprint, listing);
    }
    return listing;
  }

  /** Returns the class of a name from outside. None of its code runs unless it is allowed. */
  Class<?> admit(String name) {
    Class<?> type = SerialReflection.findClassOrPrimitive(name, loader());
    if (type == null) {
      String shown = name.substring(0, Math.min(name.length(), 200)).replaceAll("[^!-~]", "?");
      throw new CodecException(
          "Cannot deserialize the stored bytes: the cache manager's class loader lacks " + shown);
    }
    allowed.check(type);
    return type;
  }
}
