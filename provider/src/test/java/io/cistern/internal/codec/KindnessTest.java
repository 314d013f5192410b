package io.cistern.internal.codec;

import static io.cistern.internal.codec.RoundTrips.copy;
import static io.cistern.internal.codec.RoundTrips.decode;
import static io.cistern.internal.codec.RoundTrips.encode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cistern.internal.codec.Samples.Node;
import io.cistern.internal.codec.graph.Encoder;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.assertj.core.api.AbstractThrowableAssert;
import org.junit.jupiter.api.Test;

/** More is accepted than by Java serialization, and a refusal says where and what to do. */
@SuppressWarnings("serial")
class KindnessTest {
  private final Codec codec = RoundTrips.newCodec();

  @SuppressWarnings("ArrayRecordComponent")
  private record Plain(String name, Optional<Object> extra, int... counts) {}

  private record Basket(List<Object> items) {}

  private static final class Connection implements AutoCloseable {
    @Override
    public void close() {}
  }

  private AbstractThrowableAssert<?, ?> refusalOf(Object value) {
    return assertThatThrownBy(() -> encode(codec, value)).isInstanceOf(CodecException.class);
  }

  @Test
  void recordsAndOptionalsNeedNotBeSerializable() {
    Object value =
        new Plain(
            "a",
            Optional.of(
                List.of(
                    Optional.empty(),
                    OptionalInt.of(-1),
                    OptionalLong.empty(),
                    OptionalDouble.of(-0.5))),
            1,
            2);

    assertThat(copy(codec, value)).usingRecursiveComparison().isEqualTo(value);
  }

  @Test
  void theyNeedNotBeInsideAPartThatGoesToJavaSerializationEither() {
    Basket basket = new Basket(List.of(Optional.of("a"), Optional.empty(), OptionalInt.of(3)));

    Basket[] result = copy(codec, new AtomicReference<>(new Basket[] {basket, basket})).get();

    assertThat(result[0]).isEqualTo(basket).isSameAs(result[1]);
  }

  @Test
  void aRefusalNamesTheClassThePathAndTheCures() {
    Node node = new Node(1);
    node.right = Map.of("db", Optional.of(new Connection()));

    refusalOf(new Basket(List.of("first", node)))
        .hasMessageContainingAll(
            Connection.class.getName(),
            "Basket.items[1].right[\"db\"].get()",
            "is not Serializable",
            "record",
            "transient",
            "Serializer");
  }

  @Test
  void thePathLeadsThroughJavaSerializedPartsAndHooks() {
    Samples.Hooked hooked = new Samples.Hooked(1);
    hooked.extra = new Connection();

    refusalOf(new Basket(Collections.synchronizedList(new ArrayList<>(List.of(hooked)))))
        .hasMessageContaining("Basket.items[0].extra");
  }

  @Test
  void aRootThatIsNotSerializableIsNamed() {
    refusalOf(new Connection()).hasMessageContaining("Connection: it is not Serializable");
  }

  private static class NeedsArgument {
    NeedsArgument(int unused) {}
  }

  private static final class Unreadable extends NeedsArgument implements Serializable {
    Unreadable() {
      super(1);
    }
  }

  @Test
  void aClassThatCouldNeverBeReadIsRefusedWhenWritten() {
    refusalOf(new Unreadable()).hasMessageContainingAll("NeedsArgument", "constructor");
  }

  private static Object chain(int depth, UnaryOperator<Object> link) {
    Object head = "end";
    for (int i = 0; i < depth; i++) {
      head = link.apply(head);
    }
    return head;
  }

  private static Stream<UnaryOperator<Object>> links() {
    return Stream.of(
        next -> new Object[] {next},
        next -> new HashMap<>(Map.of(1, next)),
        next -> new Samples.Pair(next, 0, null),
        next -> {
          Samples.Hooked hooked = new Samples.Hooked(0);
          hooked.extra = next;
          return hooked;
        },
        PlainClassesTest.Bean::new,
        AtomicReference::new);
  }

  private static void runWithStack(long bytes, Runnable action) throws Exception {
    FutureTask<?> task = new FutureTask<>(action, null);
    new Thread(null, task, "sized stack", bytes).start();
    task.get();
  }

  @Test
  void nestingIsAcceptedUpToTheLimitAndRefusedPastIt() throws Exception {
    // The frames of the hooks themselves vary with the compiler, so this leaves them room.
    runWithStack(4 << 20, () -> links().forEach(this::assertLimitHolds));
  }

  @Test
  void aPlainObjectInAJavaStreamCountsAsOneLevel() throws Exception {
    Object deep = new AtomicReference<>(chain(Encoder.MAX_DEPTH - 8, PlainClassesTest.Bean::new));

    runWithStack(
        4 << 20,
        () -> {
          assertThat(copy(codec, deep)).isInstanceOf(AtomicReference.class);
          refusalOf(new AtomicReference<>(chain(1_000, PlainClassesTest.Bean::new)))
              .hasMessageContaining("512 objects deep");
        });
  }

  private void assertLimitHolds(UnaryOperator<Object> link) {
    Object deepest = chain(Encoder.MAX_DEPTH, link);
    assertThat(copy(codec, deepest).getClass()).isEqualTo(deepest.getClass());
    refusalOf(chain(Encoder.MAX_DEPTH + 1, link)).hasMessageContaining("512 objects deep");
    refusalOf(chain(100_000, link)).hasMessageContaining("512 objects deep");
  }

  @Test
  void aSmallStackGivesARefusalAndNoError() throws Exception {
    Object deep = chain(Encoder.MAX_DEPTH, AtomicReference::new);
    byte[] bytes = encode(codec, deep);
    // Overflowing in the middle of initializing a class would spoil that class for other tests.
    runWithStack(4 << 20, () -> decode(codec, bytes));

    assertThatThrownBy(() -> runWithStack(1, () -> decode(codec, bytes)))
        .cause()
        .isInstanceOf(CodecException.class)
        .hasMessageContaining("-Xss");
  }

  private static final class Failing implements Serializable {
    private void writeObject(ObjectOutputStream unused) {
      throw new IllegalStateException("closed");
    }
  }

  @Test
  void whatAHookThrowsIsTheCause() {
    refusalOf(new Failing()).hasCauseInstanceOf(IllegalStateException.class);
  }
}
