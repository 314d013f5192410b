package io.cistern.redis.internal;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReconnectPausesTest {
  private final ReconnectPauses pauses = new ReconnectPauses();

  @Test
  void aLinkThatFlapsIsOpenedAboutADozenTimesInHalfAMinute() {
    int attempts = 0;
    for (long waited = 0; waited < 30_000; attempts++) {
      waited += pauses.afterLoss(ofMillis(20));
    }

    assertThat(attempts).isBetween(10, 17);
    assertThat(pauses.afterLoss(ofMinutes(1))).as("after a link that lasted").isLessThan(20);
  }

  @Test
  void aServerThatIsDownIsTriedAboutOnceASecond() {
    IntStream.range(0, 100).forEach(i -> pauses.afterFailure());

    assertThat(pauses.afterFailure()).isBetween(500L, 1000L);
  }
}
