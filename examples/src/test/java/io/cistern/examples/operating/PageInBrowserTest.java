package io.cistern.examples.operating;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.cistern.jcache.CisternCachingProvider;
import io.cistern.jcache.CisternConfiguration;
import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/**
 * The page of a pool with 500 caches, in headless Chromium. It leaves a screenshot in {@code
 * target}.
 */
class PageInBrowserTest {
  private static final String MARKUP =
      "</summary><img src=x onerror=\"document.title='broken'\"><script>alert(1)</script>";

  private static Optional<File> installed(String program) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
        .map(folder -> new File(folder, program))
        .filter(File::canExecute)
        .findFirst();
  }

  private static void writePage(Path file) throws IOException {
    var settings = new Properties();
    settings.setProperty("cistern.pool.size", "8MiB");
    settings.setProperty("cistern.caches.region-7.ttl", "10m");
    settings.setProperty("cistern.caches.<i>nowhere.ttl", "1h");
    try (var manager =
        new CisternCachingProvider().getCacheManager(URI.create("cistern:shop"), null, settings)) {
      List<Cache<Object, Object>> caches =
          IntStream.range(0, 500)
              .<Cache<Object, Object>>mapToObj(
                  i ->
                      manager.createCache(
                          i == 0 ? MARKUP : "region-" + i, new CisternConfiguration<>()))
              .toList();
      var random = new SplittableRandom(1);
      for (int i = 0; i < 100_000; i++) {
        Cache<Object, Object> cache = caches.get((int) Math.pow(500, random.nextDouble()));
        int key = (int) Math.pow(2000, random.nextDouble());
        if (cache.get(key) == null) {
          cache.put(key, new byte[1000]);
        }
      }
      manager.pool().writeReport(file);
    }
  }

  private static ChromeDriver openBrowser(Path profile) {
    Optional<File> driver = installed("chromedriver");
    assumeTrue(
        driver.isPresent() || Boolean.getBoolean("chromium.required"),
        "no chromedriver is on the PATH");
    var options = new ChromeOptions();
    installed("chromium").ifPresent(options::setBinary);
    // The sandbox cannot start as root, which is how containers run tests.
    options.addArguments(
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=1280,1000",
        "--user-data-dir=" + profile);
    return new ChromeDriver(
        new ChromeDriverService.Builder().usingDriverExecutable(driver.orElseThrow()).build(),
        options);
  }

  @Test
  void itDrawsSortsAndFiltersAndNamesStayText(@TempDir Path directory) throws IOException {
    ChromeDriver browser = openBrowser(directory.resolve("profile"));
    try {
      writePage(directory.resolve("page.html"));
      browser.get(directory.resolve("page.html").toUri().toString());
      Files.write(Path.of("target", "page.png"), browser.getScreenshotAs(OutputType.BYTES));

      assertThat(browser.getTitle()).isEqualTo("Cistern: shop");
      assertThat(browser.findElement(By.id("advice")).getText()).startsWith("Growing the pool to");
      assertThat(browser.findElement(By.cssSelector("#forecast polyline")).getRect().getHeight())
          .isPositive();
      assertThat(browser.findElement(By.id("unmatched")).getText())
          .contains("cistern.caches.<i>nowhere.ttl");
      assertThat(browser.findElements(By.cssSelector("img, [src], a, #unmatched i"))).isEmpty();
      assertThat(browser.executeScript("return performance.getEntriesByType('resource').length"))
          .isEqualTo(0L);
      assertThat(browser.executeScript("return document.documentElement.scrollWidth <= innerWidth"))
          .isEqualTo(true);
      assertThat(shownNames(browser)).hasSize(500).startsWith("region-1");

      browser.findElement(By.xpath("//button[.='Entries']")).click();
      browser.findElement(By.xpath("//button[.='Entries']")).click();
      assertThat(shownNames(browser)).startsWith(MARKUP);

      browser.findElement(By.id("filter")).sendKeys("REGION-7");
      assertThat(shownNames(browser)).hasSize(11);
      WebElement row = browser.findElement(By.cssSelector("[data-name='region-7']"));
      assertThat(row.getText()).doesNotContain("ttl");
      row.findElement(By.tagName("summary")).click();
      assertThat(row.getText()).contains("ttl = 10 min", "cistern.caches.region-7.ttl");
      assertThat(browser.manage().logs().get("browser").getAll()).isEmpty();
    } finally {
      browser.quit();
    }
  }

  @SuppressWarnings("unchecked") // The script returns strings.
  private static List<String> shownNames(ChromeDriver browser) {
    return (List<String>)
        browser.executeScript(
            "return [...document.querySelectorAll('summary')].filter(e => e.offsetParent).map(e => e.textContent)");
  }
}
