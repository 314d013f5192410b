package io.cistern.internal.engine.persist;

import io.cistern.internal.engine.persist.Catalogue.StoredClass;
import org.jspecify.annotations.Nullable;

/**
 * The numbers that stand for classes in the encoded values of a persistent pool. A class keeps its
 * number from run to run for as long as its fingerprint stays the same.
 *
 * <p>A class that has changed loses its old number for good, even if it changes back. Meanwhile its
 * instances had other bytes as keys, so their old entries were not kept up to date.
 */
public final class ClassRegister {
  private final Catalogue catalogue;
  private final Runnable onChange;

  ClassRegister(Catalogue catalogue, Runnable onChange) {
    this.catalogue = catalogue;
    this.onChange = onChange;
  }

  /** Returns the number of a class, which has been stored by the time that this returns. */
  public int numberOf(String name, long fingerprint) {
    if (!Catalogue.shorten(name).equals(name)) {
      return numberForThisRun();
    }
    synchronized (catalogue) {
      StoredClass known = catalogue.classes.get(name);
      if (known == null || known.fingerprint() != fingerprint) {
        known = new StoredClass(catalogue.nextClass++, name, fingerprint);
        catalogue.classes.put(name, known);
        onChange.run();
      }
      return known.number();
    }
  }

  /** Returns a number that no later run can decode. */
  public int numberForThisRun() {
    synchronized (catalogue) {
      int number = catalogue.nextClass++;
      onChange.run();
      return number;
    }
  }

  /** Returns the name of the class that has a number, or null. */
  public @Nullable String nameOf(long number) {
    synchronized (catalogue) {
      return catalogue.classes.values().stream()
          .filter(type -> type.number() == number)
          .map(StoredClass::name)
          .findAny()
          .orElse(null);
    }
  }
}
