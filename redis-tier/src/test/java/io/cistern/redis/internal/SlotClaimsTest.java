package io.cistern.redis.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlotClaimsTest {
  /** Takes the epoch and the slots of the masters a and b. */
  private static SlotClaims claims(String a, String b) {
    String line = "%s 127.0.0.1:1@2 %s - 0 0 %s\n";
    Function<String, String> own = text -> text.replaceFirst(" ", " connected ");
    Function<String, String> seen = text -> own.apply(text).replaceAll(" \\[.*", "");
    return new SlotClaims(
        List.of(
            line.formatted("a", "myself,master", own.apply(a))
                + line.formatted("b", "master", seen.apply(b)),
            line.formatted("a", "master", seen.apply(a))
                + line.formatted("b", "myself,master", own.apply(b))));
  }

  @ParameterizedTest
  @CsvSource({
    "1 0-9,          2 10-19,          1 0-9,          2 10-19,          0",
    "1 0-9,          2 10-19,          1 0-8,          2 9-19,           1",
    "1 0-9,          2 10-19,          1 0-9 [9->-b],  2 10-19 [9-<-a],  1",
    "1 0-9 [9->-b],  2 10-19 [9-<-a],  1 0-9 [9->-b],  2 10-19 [9-<-a],  0",
    "1 0-9 [9->-c],  2 10-19,          1 0-9 [9->-c],  2 10-19,          16384",
    "1 0-9,          2 10-19,          3 0-9,          2 10-19,          16384"
  })
  void aSlotIsDoubtedIfItsKeysMayHaveMovedUnseen(
      String a, String b, String laterA, String laterB, int doubted) {
    assertThat(claims(laterA, laterB).changedSince(claims(a, b)).cardinality()).isEqualTo(doubted);
  }
}
