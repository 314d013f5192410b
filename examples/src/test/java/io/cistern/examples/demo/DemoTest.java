package io.cistern.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.cistern.examples.demo.Requests.Skewed;
import io.cistern.examples.demo.Requests.Trace;
import io.cistern.examples.demo.Tenant.Summary;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DemoTest {
  private final ByteArrayOutputStream output = new ByteArrayOutputStream();

  @TempDir Path directory;

  @Test
  void everyCacheLoadsHitsAndHearsOfItsEvictions() throws IOException {
    assertThat(run(new Skewed(20_000)))
        .hasSize(3)
        .allSatisfy(
            cache -> {
              assertThat(cache.hitPercent()).isStrictlyBetween(0.0, 100.0);
              assertThat(cache.evictions()).isPositive().isEqualTo(cache.stats().evictions());
            });
    assertThat(output.toString(UTF_8))
        .contains("100%", "hit ratio", "The heap holds", directory.resolve("page.html").toString());
    assertThat(directory.resolve("page.html")).content().contains("<svg", "products");
  }

  @Test
  void aWarmStartLoadsNothing() throws IOException {
    List<Restarts.Start> starts = Restarts.run(new PrintStream(output, true, UTF_8));

    assertThat(starts.get(0).entriesFound()).isZero();
    assertThat(starts.get(0).loads()).isGreaterThan(25_000);
    assertThat(starts.get(1)).isEqualTo(new Restarts.Start(50_000, 100, 0));
    assertThat(output.toString(UTF_8)).contains("cold", "warm");
  }

  @Test
  void aTraceIsReplayedKeyForKey() throws IOException {
    ByteBuffer keys = ByteBuffer.allocate(32).putLong(-3).putLong(-3).putLong(-3).putLong(6);

    Summary first = run(Trace.of(gzip(keys.array()))).get(0);

    assertThat(first.requests()).isEqualTo(4);
    assertThat(first.hitPercent()).isEqualTo(50);
    assertThat(output.toString(UTF_8)).doesNotContain("NaN");
  }

  @Test
  void aBadTraceIsRefusedWithItsNameAndTheReason() throws IOException {
    assertRefused(directory.resolve("absent"), "no such file");
    assertRefused(Files.writeString(directory.resolve("text"), "1\n2\n"), "gzip (");
    assertRefused(gzip(new byte[0]), "0 bytes");
    assertRefused(gzip(new byte[12]), "12 bytes");
  }

  private List<Summary> run(Requests requests) throws IOException {
    return Demo.run(
        requests, "4MiB", directory.resolve("page.html"), new PrintStream(output, true, UTF_8));
  }

  private static void assertRefused(Path file, String reason) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Trace.of(file))
        .withMessageContainingAll(file.toString(), reason);
  }

  private Path gzip(byte[] bytes) throws IOException {
    Path file = directory.resolve("trace.keys.gz");
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(file))) {
      out.write(bytes);
    }
    return file;
  }
}
