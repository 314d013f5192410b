package io.cistern.parity.harness;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;

/** The ways in which the starter may differ from Boot's own caches. */
public enum Difference {
  IDENTITY("Identity"),
  LATER_CHANGES("Later changes"),
  LAZY_ASSOCIATIONS("Lazy associations"),
  TRANSIENT_FIELDS("Transient fields"),
  RECORD_CONSTRUCTORS("Record constructors"),
  HASH_ORDER("Hash order"),
  CAPACITY("Capacity"),
  UNLISTED_NAMES("Unlisted names"),
  NATIVE_TYPES("The old provider's types");

  private static final Pattern ENTRY = Pattern.compile("(?m)^- \\*\\*(.+?)\\.\\*\\*");

  private final String title;

  Difference(String title) {
    this.title = title;
  }

  public String title() {
    return title;
  }

  /** Returns the titles of the exceptions that the migration page lists. */
  public static List<String> inTheManual() throws IOException {
    Path folder = Path.of("").toAbsolutePath();
    while (!Files.isDirectory(folder.resolve("docs"))) {
      folder = folder.getParent();
    }
    String page = Files.readString(folder.resolve("docs/migrating.md"));
    String section = page.split("## Spring applications\\R", 2)[1].split("\\R## ", 2)[0];
    return ENTRY.matcher(section).results().map(entry -> entry.group(1)).toList();
  }
}
