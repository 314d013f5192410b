package io.cistern.internal.lock;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's lock on one key. It is released once, and that wakes everyone who waits for it.
 *
 * <p>A batch holds many keys while it tells listeners of the first, and a listener may change one
 * of the others. That key's lock is then <i>lent</i>: the batch's own change to the key is made
 * first, and the listener's follows under the same lock. The events of both are deferred until the
 * batch comes to the key, so they stay in order and listeners do not nest.
 */
@SuppressWarnings("serial") // Only its superclass is meant to be serialized.
public final class KeyLock extends AbstractQueuedSynchronizer {
  private static final int RELEASED = 1;
  private static final int SPINS = 128;

  final int hash;
  final Object key;
  private final Thread thread = Thread.currentThread();
  private @Nullable Object note;

  // These belong to the holder's thread.
  private @Nullable Runnable completion;
  private boolean lendable;
  private @Nullable KeyLock lender;
  private @Nullable KeyLock borrower;
  private @Nullable List<Runnable> deferred;

  /** Creates a lock for this thread, which has yet to {@linkplain KeyLocks#tryLock take} it. */
  public KeyLock(int hash, Object key) {
    this.hash = hash;
    this.key = key;
  }

  /** Returns whether this thread made the lock. */
  public boolean isMine() {
    return thread == Thread.currentThread();
  }

  /** Leaves a note for the holder's nested calls, and for those who wait for the release. */
  public void setNote(@Nullable Object note) {
    this.note = note;
  }

  /** Returns the note; for the holder, or after the release. */
  public @Nullable Object note() {
    return note;
  }

  /** Gives the lock the change that a batch has yet to make under it, and lets it be lent. */
  public void setCompletion(Runnable completion) {
    this.completion = completion;
    lendable = true;
  }

  /**
   * Makes the batch's change, unless a loan has had it made, and ends the lending.
   *
   * @return the deferred events, which the caller must deliver before the release
   */
  public List<Runnable> complete() {
    lendable = false;
    runCompletion();
    List<Runnable> events = deferred;
    deferred = null;
    return events == null ? List.of() : events;
  }

  /** Returns whether events under this lock must be {@linkplain #defer deferred}. */
  public boolean defersEvents() {
    return owner().deferred != null;
  }

  public void defer(Runnable event) {
    Objects.requireNonNull(owner().deferred).add(event);
  }

  /** Returns a lock under which the holder may make a nested change, or null if it may not. */
  @Nullable KeyLock lend() {
    if (borrower != null) {
      return borrower.lend();
    } else if (!lendable) {
      return null;
    }
    KeyLock owner = owner();
    owner.deferred = owner.deferred == null ? new ArrayList<>() : owner.deferred;
    lendable = false;
    runCompletion();
    lendable = true;
    var loan = new KeyLock(hash, key);
    loan.lender = this;
    borrower = loan;
    return loan;
  }

  /** Gives a loan back. Returns false if this lock is none. */
  boolean endLoan() {
    if (lender != null) {
      lender.borrower = null;
    }
    return lender != null;
  }

  private KeyLock owner() {
    return lender == null ? this : lender.owner();
  }

  private void runCompletion() {
    Runnable work = completion;
    completion = null;
    if (work != null) {
      work.run();
    }
  }

  /** Waits for the release, through interrupts and with no check for a deadlock. */
  public void awaitRelease() {
    acquireShared(0);
  }

  boolean isReleased() {
    return getState() == RELEASED;
  }

  /** Returns who has to act for the lock to end, or null if it has ended. */
  @Nullable Thread holder() {
    return isReleased() ? null : thread;
  }

  /** Returns whether the lock ends within the time that parking would cost. */
  boolean endsShortly() {
    for (int i = 0; i < SPINS && !isReleased(); i++) {
      Thread.onSpinWait();
    }
    return isReleased();
  }

  @Override
  protected int tryAcquireShared(int unused) {
    return isReleased() ? 1 : -1;
  }

  @Override
  protected boolean tryReleaseShared(int unused) {
    setState(RELEASED);
    return true;
  }
}
