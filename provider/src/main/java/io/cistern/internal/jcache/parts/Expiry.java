package io.cistern.internal.jcache.parts;

import io.cistern.internal.hibernate.RegionRules;
import io.cistern.internal.jcache.store.Slot;
import io.cistern.internal.jcache.store.Store;
import io.cistern.internal.support.Warnings;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.EternalExpiryPolicy;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.expiry.ModifiedExpiryPolicy;
import javax.cache.expiry.TouchedExpiryPolicy;
import org.jspecify.annotations.Nullable;

/**
 * An expiry policy in the store's terms. A lifetime is in milliseconds, or {@link Store#NEVER}, or
 * {@link Slot#KEEP}. The standard's own policies always answer the same, so they are asked once.
 */
public final class Expiry {
  /** For a new entry whose policy threw: long enough to be of use, and never stale for good. */
  private static final long FALLBACK = 60_000;

  private static final Set<Class<?>> STANDARD =
      Set.of(
          EternalExpiryPolicy.class,
          CreatedExpiryPolicy.class,
          ModifiedExpiryPolicy.class,
          AccessedExpiryPolicy.class,
          TouchedExpiryPolicy.class);

  private final ExpiryPolicy policy;
  private final Store<?, ?> store;
  private final RegionRules rules;
  private final Warnings failures;
  private final boolean constant;
  private volatile Lifetimes fixed;

  /** What a standard policy answers. For any other policy, all are {@link Slot#KEEP}. */
  private record Lifetimes(long onCreation, long onUpdate, long onAccess) {
    static Lifetimes of(ExpiryPolicy policy) {
      if (!isStandard(policy)) {
        return new Lifetimes(Slot.KEEP, Slot.KEEP, Slot.KEEP);
      }
      long onCreation = lifetime(policy.getExpiryForCreation(), Store.NEVER);
      // An eternal cache has no deadline to keep, and saying so spares the store a look.
      long unchanged = onCreation == Store.NEVER ? Store.NEVER : Slot.KEEP;
      return new Lifetimes(
          onCreation,
          lifetime(policy.getExpiryForUpdate(), unchanged),
          lifetime(policy.getExpiryForAccess(), Slot.KEEP));
    }
  }

  public Expiry(ExpiryPolicy policy, Store<?, ?> store, RegionRules rules, String cache) {
    this.rules = rules;
    this.policy = policy;
    this.store = store;
    failures = new Warnings(cache);
    constant = isStandard(policy);
    fixed = Lifetimes.of(policy);
  }

  /** Returns whether the cache has one of the standard's policies, which can be exchanged. */
  public boolean isStandard() {
    return constant;
  }

  /** Exchanges one of the standard's policies for another. Entries keep their deadlines. */
  public void change(ExpiryPolicy standard) {
    fixed = Lifetimes.of(standard);
  }

  public static boolean isStandard(ExpiryPolicy policy) {
    return STANDARD.contains(policy.getClass());
  }

  /** Returns whether it is known that the policy gives every new entry a deadline. */
  public static boolean alwaysExpires(ExpiryPolicy policy) {
    return isStandard(policy)
        && lifetime(policy.getExpiryForCreation(), Store.NEVER) != Store.NEVER;
  }

  /** Stores the staged value without its key's lock, if the policy need not be asked. */
  public boolean tryStore(Slot<?, ?> slot, Object value, IntPredicate isLocked) {
    Lifetimes now = fixed;
    if (!constant || now.onCreation == 0 || rules.isSoftLock(value) || rules.isRow(value)) {
      return false;
    }
    long ifNew = deadline(now.onCreation);
    return slot.tryStore(
        ifNew, now.onUpdate == now.onCreation ? ifNew : deadline(now.onUpdate), isLocked);
  }

  /** Returns the lifetime of a value that is being stored, over a live entry or not. */
  public long onWrite(Object value, boolean replacing) {
    if (rules.isSoftLock(value)) {
      return Store.NEVER;
    }
    return replacing && !rules.isRow(value) ? onUpdate() : onCreation();
  }

  /** Returns whether {@link #idleMillis} says all that a hit does to its entry's deadline. */
  public boolean hasFixedIdleTime() {
    return constant && fixed.onAccess != 0 && fixed.onAccess != Store.NEVER;
  }

  /** Returns the life that every hit gives an entry, or zero if hits leave deadlines alone. */
  public long idleMillis() {
    long onAccess = fixed.onAccess;
    return onAccess == Slot.KEEP ? 0 : onAccess;
  }

  private long onCreation() {
    return constant ? fixed.onCreation : ask(policy::getExpiryForCreation, Store.NEVER, FALLBACK);
  }

  private long onUpdate() {
    return constant ? fixed.onUpdate : ask(policy::getExpiryForUpdate, Slot.KEEP, Slot.KEEP);
  }

  /** Moves the deadline of the live entry that the slot has just read, if the policy says so. */
  public void access(Slot<?, ?> slot, @Nullable Object value) {
    long lifetime =
        constant ? fixed.onAccess : ask(policy::getExpiryForAccess, Slot.KEEP, Slot.KEEP);
    if (lifetime != Slot.KEEP && !rules.isSoftLock(value)) {
      long deadline = deadline(lifetime);
      if (deadline != slot.deadline()) {
        slot.touch(deadline);
      }
    }
  }

  /** Returns when a lifetime that starts now ends. Reads the clock only if it does end. */
  public long deadline(long lifetime) {
    if (lifetime == Store.NEVER || lifetime == Slot.KEEP) {
      return lifetime;
    }
    long now = store.now();
    return now + lifetime < now ? Store.NEVER : now + lifetime;
  }

  private long ask(Supplier<@Nullable Duration> question, long ifNull, long ifFailed) {
    try {
      return lifetime(question.get(), ifNull);
    } catch (Exception e) {
      failures.warn(
          "has an expiry policy that failed. A new entry gets a minute; others keep their deadline.",
          e);
      return ifFailed;
    }
  }

  private static long lifetime(@Nullable Duration duration, long ifNull) {
    if (duration == null) {
      return ifNull;
    }
    return duration.isEternal()
        ? Store.NEVER
        : duration.getTimeUnit().toMillis(duration.getDurationAmount());
  }
}
