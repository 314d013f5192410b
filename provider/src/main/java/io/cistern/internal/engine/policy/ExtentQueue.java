package io.cistern.internal.engine.policy;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.entry.ExtentHeaders;

/** Extents of one cache in the order they joined, linked through their headers. */
final class ExtentQueue {
  final Share share;
  final boolean isMain;
  long oldest = NULL;
  long bytes;

  /** When the oldest extent joined; kept only while the queue is in a {@link QueueHeap}. */
  long since;

  int heapIndex = QueueHeap.ABSENT;
  private long newest = NULL;

  ExtentQueue(Share share, boolean isMain) {
    this.share = share;
    this.isMain = isMain;
  }

  void append(ExtentHeaders headers, long extent) {
    link(headers, newest, extent);
    link(headers, extent, NULL);
  }

  void prepend(ExtentHeaders headers, long extent) {
    link(headers, extent, oldest);
    link(headers, NULL, extent);
  }

  void remove(ExtentHeaders headers, long extent) {
    link(headers, headers.older(extent), headers.newer(extent));
  }

  /** Gives an extent's place to a copy of it. */
  void replace(ExtentHeaders headers, long extent, long copy) {
    link(headers, headers.older(extent), copy);
    link(headers, copy, headers.newer(extent));
  }

  private void link(ExtentHeaders headers, long older, long newer) {
    if (older == NULL) {
      oldest = newer;
    } else {
      headers.setNewer(older, newer);
    }
    if (newer == NULL) {
      newest = older;
    } else {
      headers.setOlder(newer, older);
    }
  }
}
