package io.cistern.internal.codec;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Vector;
import java.util.concurrent.atomic.AtomicReference;

/** The ways in which an object can travel: by its own format, or through Java serialization. */
@SuppressWarnings("JdkObsolete")
enum Route {
  DIRECT,
  IN_A_VECTOR,
  IN_A_SYNCHRONIZED_LIST,
  IN_A_GRAPH_THAT_FALLS_BACK,
  SHARED,
  SHARED_IN_A_VECTOR;

  List<Object> wrap(Object value) {
    List<Object> list = new ArrayList<>(List.of(value));
    return switch (this) {
      case DIRECT, SHARED -> list;
      case IN_A_VECTOR, SHARED_IN_A_VECTOR -> new Vector<>(list);
      case IN_A_SYNCHRONIZED_LIST -> Collections.synchronizedList(list);
      case IN_A_GRAPH_THAT_FALLS_BACK -> {
        Object onBothSides = new ArrayList<>();
        yield List.of(value, onBothSides, new AtomicReference<>(onBothSides));
      }
    };
  }

  boolean isShared() {
    return this == SHARED || this == SHARED_IN_A_VECTOR;
  }

  Codec newCodec() {
    return isShared() ? PortableValuesTest.newCodec("io.cistern") : RoundTrips.newCodec();
  }

  <T> T copy(T value) {
    return copy(newCodec(), value);
  }

  /** Writes with {@code codec}, and reads with another if the bytes leave the process. */
  @SuppressWarnings("unchecked")
  <T> T copy(Codec codec, T value) {
    byte[] bytes = RoundTrips.encode(codec, wrap(value));
    return (T) ((List<?>) RoundTrips.decode(isShared() ? newCodec() : codec, bytes)).get(0);
  }
}
