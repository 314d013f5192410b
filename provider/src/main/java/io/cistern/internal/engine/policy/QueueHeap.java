package io.cistern.internal.engine.policy;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Merges the queues of many caches: a binary heap by the age of each one's oldest extent. */
final class QueueHeap {
  static final int ABSENT = -1;

  private ExtentQueue[] queues = new ExtentQueue[8];
  private int size;

  /** Makes room beforehand, so that no later change can run out of heap half-way. */
  void ensureCapacity(int capacity) {
    if (capacity > queues.length) {
      queues = Arrays.copyOf(queues, 2 * capacity);
    }
  }

  @Nullable ExtentQueue first() {
    return size == 0 ? null : queues[0];
  }

  /** Adds a queue, or moves it to where its {@code since} now belongs. */
  void update(ExtentQueue queue) {
    settle(queue, queue.heapIndex == ABSENT ? size++ : queue.heapIndex);
  }

  void remove(ExtentQueue queue) {
    int index = queue.heapIndex;
    if (index != ABSENT) {
      queue.heapIndex = ABSENT;
      ExtentQueue last = queues[--size];
      if (last != queue) {
        settle(last, index);
      }
    }
  }

  private void settle(ExtentQueue queue, int index) {
    while (index > 0 && queues[(index - 1) / 2].since > queue.since) {
      place(queues[(index - 1) / 2], index);
      index = (index - 1) / 2;
    }
    for (int child = 2 * index + 1; child < size; child = 2 * index + 1) {
      if (child + 1 < size && queues[child + 1].since < queues[child].since) {
        child++;
      }
      if (queues[child].since >= queue.since) {
        break;
      }
      place(queues[child], index);
      index = child;
    }
    if (queue.heapIndex != index) {
      place(queue, index);
    }
  }

  private void place(ExtentQueue queue, int index) {
    queues[index] = queue;
    queue.heapIndex = index;
  }
}
