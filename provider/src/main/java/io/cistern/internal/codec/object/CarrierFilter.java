package io.cistern.internal.codec.object;

import io.cistern.internal.codec.Scalars;
import io.cistern.internal.codec.StandIn;
import java.io.ObjectInputFilter;
import org.jspecify.annotations.Nullable;

/**
 * The application's serial filter, but for the classes that carry objects through a Java stream:
 * {@link StandIn}, its arrays, and the boxes of its primitives. The application cannot know to list
 * those. The filter's limits still apply to them, and it still judges every class that they carry.
 */
record CarrierFilter(ObjectInputFilter filter) implements ObjectInputFilter {
  private record Info(
      @Nullable Class<?> serialClass,
      long arrayLength,
      long depth,
      long references,
      long streamBytes)
      implements FilterInfo {}

  /** Returns whether a filter would reject a stand-in as the first object of a stream. */
  static boolean rejectsStandIns(ObjectInputFilter filter) {
    return filter.checkInput(new Info(StandIn.class, -1, 1, 1, 0)) == Status.REJECTED;
  }

  @Override
  public Status checkInput(FilterInfo info) {
    Class<?> type = info.serialClass();
    if (type == null || !isCarrier(type)) {
      return filter.checkInput(info);
    }
    // A filter checks only its limits if it is given no class, or an array of primitives.
    Class<?> neutral = info.arrayLength() < 0 ? null : byte[].class;
    var limits =
        new Info(neutral, info.arrayLength(), info.depth(), info.references(), info.streamBytes());
    Status status = filter.checkInput(limits);
    return status == Status.UNDECIDED ? Status.ALLOWED : status;
  }

  private static boolean isCarrier(Class<?> type) {
    return type == StandIn.class
        || type == Object[].class
        || type == Number.class
        || Scalars.isScalar(type);
  }
}
