package io.cistern.internal.engine.persist;

import io.cistern.internal.support.Names;
import java.util.function.BooleanSupplier;

/** One cache in the {@link Catalogue}, whose monitor guards it. */
public final class StoredCache {
  static final long UNKNOWN = -1;

  /** What its extents carry. */
  public final int id;

  /** Goes into the checksums of its entries. It is never zero. */
  public final int salt;

  final String owner;
  final String name;
  final long signature;
  boolean expires;

  /** Whether the clock has gone backwards since its deadlines were set. */
  boolean deadlinesAreVoid;

  /** For how many runs nobody has created it. */
  int idleRuns;

  /**
   * The entries that it had when it was closed, by which a loss is noticed. Negative if unknown.
   */
  long entries = UNKNOWN;

  // These are not stored.
  boolean open;
  boolean forgotten;
  BooleanSupplier isClosing = () -> false;
  int clears;
  volatile Runnable onEternal = () -> {};

  StoredCache(int id, int salt, String owner, String name, long signature) {
    this.id = id;
    this.salt = salt;
    this.owner = owner;
    this.name = name;
    this.signature = signature;
  }

  /** Records that its entries may lack a deadline, so that a run with a lifetime drops those. */
  public void allowEternal() {
    onEternal.run();
  }

  @Override
  public String toString() {
    return Names.quote(name);
  }
}
