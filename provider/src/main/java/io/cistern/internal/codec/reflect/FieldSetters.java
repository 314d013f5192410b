package io.cistern.internal.codec.reflect;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.Field;

/**
 * Gives write access to fields. From Java 26 the JDK warns of a setter for a final field, or denies
 * it (JEP 500). It does so when the setter is made, so making all setters while a class is planned
 * means that a denial can never make a stored entry unreadable.
 */
public interface FieldSetters {
  FieldSetters JDK =
      new FieldSetters() {
        @Override
        public MethodHandle of(Field field) throws IllegalAccessException {
          return MethodHandles.lookup().unreflectSetter(field);
        }

        @Override
        public boolean areFreeForFinalFields() {
          return Runtime.version().feature() < 26;
        }
      };

  /** Returns the setter of a field that has been made accessible. */
  MethodHandle of(Field field) throws IllegalAccessException;

  /**
   * Returns whether a final field's setter comes with no warning and cannot be denied. It is then
   * used even where the JDK offers a way around it, since that way makes hits slower.
   */
  default boolean areFreeForFinalFields() {
    return false;
  }
}
