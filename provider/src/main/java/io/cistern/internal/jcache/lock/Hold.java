package io.cistern.internal.jcache.lock;

import java.util.concurrent.locks.AbstractQueuedSynchronizer;
import org.jspecify.annotations.Nullable;

/** One thread's hold on one key. It is released once, and that wakes everyone who waits for it. */
@SuppressWarnings("serial") // Only its superclass is meant to be serialized.
public final class Hold extends AbstractQueuedSynchronizer {
  private static final int RELEASED = 1;
  private static final int SPINS = 128;

  final int hash;
  final Object key;
  private final Thread thread = Thread.currentThread();
  private @Nullable Object note;
  private @Nullable Runnable completion;

  /** Creates a hold for this thread, which has yet to {@linkplain KeyLocks#tryLock take} it. */
  public Hold(int hash, Object key) {
    this.hash = hash;
    this.key = key;
  }

  /** Returns whether this thread made the hold. */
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

  /**
   * Gives the hold the work that is left under it, which must end with its release. If the holder
   * itself asks for the key before it has come to that work, the work is done then.
   */
  public void setCompletion(Runnable completion) {
    this.completion = completion;
  }

  /** Runs the completion, unless there is none or it has been started. Only for the holder. */
  public void complete() {
    Runnable work = completion;
    completion = null;
    if (work != null) {
      work.run();
    }
  }

  boolean isReleased() {
    return getState() == RELEASED;
  }

  /** Returns who has to act for the hold to end, or null if it has ended. */
  @Nullable Thread holder() {
    return isReleased() ? null : thread;
  }

  /** Returns whether the hold ends within the time that parking would cost. */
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
