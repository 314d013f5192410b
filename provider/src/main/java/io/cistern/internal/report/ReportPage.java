package io.cistern.internal.report;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.cistern.internal.report.PoolReport.Cache;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;

/** A {@link PoolReport} as one HTML page that loads nothing. Its script only sorts and filters. */
public final class ReportPage {
  private static final int NAMED_SHARES = 7;
  private static final String STYLE = resource("report.css");
  private static final String SCRIPT = resource("report.js");

  private final Html html = new Html();
  private final PoolReport pool;

  private ReportPage(PoolReport pool) {
    this.pool = pool;
  }

  public static String of(PoolReport pool) {
    return new ReportPage(pool).render();
  }

  private String render() {
    html.add(
        """
        <!doctype html>
        <html lang='en'><head><meta charset='utf-8'>
        <meta name='viewport' content='width=device-width,initial-scale=1'>
        <meta http-equiv='Content-Security-Policy' content='%s'>
        <link rel='icon' href='data:,'>
        <title>Cistern: %s</title>
        """,
        "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src '"
            + digestOf(SCRIPT)
            + "'",
        pool.name());
    html.add("<style>").add(STYLE).add("</style></head><body>\n");
    addSummary();
    html.add(
        "<div class='pair'><section><h2>Hit ratio by size</h2><p id='advice'>%s</p>",
        pool.advice());
    if (!pool.forecast().isEmpty()) {
      new ForecastChart(pool.forecast(), pool.size()).addTo(html);
    }
    html.add("</section>\n");
    addShares();
    html.add("</div>\n");
    if (!pool.unmatched().isEmpty()) {
      html.add("<section id='unmatched'><h2>Settings that have matched no cache</h2>");
      html.add("<p>Check the names. Spring creates a cache only when it is first used.</p>");
      addSettings(pool.unmatched());
      html.add("</section>\n");
    }
    addCaches();
    html.add("<section id='settings'><h2>Settings of the pool</h2>");
    addSettings(pool.settings());
    return html.add("</section>\n<script>").add(SCRIPT).add("</script></body></html>\n").toString();
  }

  private void addSummary() {
    Double ratio = pool.recentHitRatio();
    html.add(
        "<h1>Cistern pool <q>%s</q></h1><p id='summary'>%s of %s in use, in %s. %s entries. %s</p>\n",
        pool.name(),
        Units.size(pool.stats().poolBytes()),
        Units.size(pool.size()),
        pool.backing(),
        Units.count(pool.stats().entries()),
        ratio == null ? "No reads yet." : Units.percent(ratio) + " of recent reads hit.");
  }

  private void addShares() {
    List<Cache> named =
        pool.caches().stream().filter(cache -> bytesOf(cache) > 0).limit(NAMED_SHARES).toList();
    List<Map.Entry<String, Long>> shares = new ArrayList<>();
    named.forEach(cache -> shares.add(Map.entry(cache.name(), bytesOf(cache))));
    long rest = pool.stats().poolBytes() - named.stream().mapToLong(ReportPage::bytesOf).sum();
    shares.add(
        Map.entry(
            pool.caches().size() > named.size() ? "other caches, and bookkeeping" : "bookkeeping",
            Math.max(0, rest)));
    shares.add(Map.entry("free", Math.max(0, pool.size() - pool.stats().poolBytes())));
    IntFunction<String> colour =
        i -> i < named.size() ? "c" + i : i == named.size() ? "rest" : "free";

    html.add("<section id='shares'><h2>How the caches share it</h2><div class='bar'>");
    for (int i = 0; i < shares.size(); i++) {
      html.add(
          "<i class='%s' style='width:%s'></i>", colour.apply(i), partOf(shares.get(i).getValue()));
    }
    html.add("</div><table>");
    for (int i = 0; i < shares.size(); i++) {
      Map.Entry<String, Long> share = shares.get(i);
      html.add(
          "<tr><th><i class='%s'></i>%s</th><td>%s</td><td>%s</td></tr>",
          colour.apply(i), share.getKey(), Units.size(share.getValue()), partOf(share.getValue()));
    }
    html.add("</table></section>");
  }

  private String partOf(long bytes) {
    return Units.percent((double) bytes / pool.size());
  }

  private static long bytesOf(Cache cache) {
    return cache.figures().stats().poolBytes();
  }

  private void addCaches() {
    html.add(
        "<section><h2>Caches (%s)</h2><p><input id='filter' type='search' placeholder='Filter by name' aria-label='Filter by name'>"
            + " Click a heading to sort, and a name for its settings.</p>"
            + "<div class='scroll'><table id='caches'><thead><tr><th><button>Cache</button></th>",
        pool.caches().size());
    for (CacheColumn column : CacheColumn.values()) {
      html.add("<th title='%s'><button>%s</button></th>", column.meaning(), column.title);
    }
    html.add("</tr></thead><tbody>\n");
    pool.caches().forEach(this::addCache);
    html.add("</tbody></table></div></section>\n");
  }

  private void addCache(Cache cache) {
    html.add(
        "<tr data-name='%s'><th><details><summary>%s</summary><p>Of %s</p>",
        cache.name(), cache.name(), cache.owner());
    addSettings(cache.settings());
    html.add("</details></th>");
    for (CacheColumn column : CacheColumn.values()) {
      Number value = column.of(cache.figures());
      if (value == null) {
        html.add("<td class='nil' data-value='-1'>&ndash;</td>");
      } else {
        String kind = value.doubleValue() == 0 ? "nil" : column.isTrouble() ? "trouble" : "";
        html.add("<td class='%s' data-value='%s'>%s</td>", kind, value, column.show(value));
      }
    }
    html.add("</tr>\n");
  }

  /** Lists what was set, and sums the defaults up in one line. */
  private void addSettings(List<EffectiveSetting> settings) {
    List<String> defaults = new ArrayList<>();
    html.add("<ul class='settings'>");
    for (EffectiveSetting setting : settings) {
      if (setting.origin().equals(EffectiveSetting.DEFAULT)) {
        defaults.add(setting.name() + " = " + setting.value());
      } else {
        html.add(
            "<li><b>%s = %s</b> <span>%s</span></li>",
            setting.name(), setting.value(), setting.origin());
      }
    }
    if (!defaults.isEmpty()) {
      html.add("<li><span>By default: %s</span></li>", String.join(", ", defaults));
    }
    html.add("</ul>");
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(ReportPage.class.getResourceAsStream(name), name)) {
      // A browser hashes a script with plain line feeds, whatever the file had.
      return new String(in.readAllBytes(), US_ASCII).replace("\r", "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String digestOf(String script) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(script.getBytes(US_ASCII));
      return "sha256-" + Base64.getEncoder().encodeToString(digest);
    } catch (NoSuchAlgorithmException e) {
      throw new LinkageError("Every Java has SHA-256", e);
    }
  }
}
