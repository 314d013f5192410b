package io.cistern.internal.codec.standard;

import io.cistern.internal.codec.graph.ClassPlan;
import io.cistern.internal.codec.graph.PlainFields;
import io.cistern.internal.codec.graph.SerializerCodec;
import io.cistern.internal.codec.reflect.Fingerprint;
import io.cistern.internal.codec.reflect.SerialReflection;
import io.cistern.internal.engine.persist.ClassRegister;
import io.cistern.internal.hibernate.HibernateClasses;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/**
 * Numbers classes for bytes that a later run reads. A number holds for as long as the class has the
 * fingerprint that a shared cache would give it.
 */
public final class ClassNumbers {
  private final ClassRegister register;
  private final boolean versioned;

  /**
   * Creates the numbers of one manager.
   *
   * @param versioned whether the pool has a version, which changes with Hibernate's mapping
   */
  public ClassNumbers(ClassRegister register, boolean versioned) {
    this.register = register;
    this.versioned = versioned;
  }

  /** Returns a class's number. This may initialize the class. */
  int numberOf(ClassPlan plan) {
    Class<?> type = plan.type();
    boolean hasLastingName = !plan.shadowed() && !type.isHidden() && !Proxy.isProxyClass(type);
    return hasLastingName && HibernateClasses.outlivesRun(type, versioned)
        ? register.numberOf(type.getName(), Fingerprint.of(describe(plan)))
        : register.numberForThisRun();
  }

  private static String describe(ClassPlan plan) {
    if (plan.format() instanceof SerializerCodec<?> serializer) {
      return Fingerprint.describeCode(plan.type()) + " by " + serializer.describe();
    } else if (ClassPlanner.isBuiltIn(plan.type()) || plan.type().isArray()) {
      return plan.type().getName(); // Its format is the same on every JDK.
    }
    PlainFields plain = plan.plainFields();
    return Fingerprint.describe(plan.type())
        + Fingerprint.describeJdkFields(plan.type())
        + (Fingerprint.writesItself(plan.type()) ? Fingerprint.describeCode(plan.type()) : "")
        + (plain == null ? "" : " with" + plain.describe());
  }

  /** Returns the class that an earlier run gave a number, or null if there is no such class now. */
  @Nullable Class<?> classOf(long number, ClassLoader loader) {
    String name = register.nameOf(number);
    return name == null ? null : SerialReflection.findClassOrPrimitive(name, loader);
  }
}
