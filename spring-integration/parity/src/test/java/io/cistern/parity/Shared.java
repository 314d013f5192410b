package io.cistern.parity;

import io.cistern.parity.harness.Comparison;
import io.cistern.parity.harness.Side;

/** The application that most scenarios share. Boot's shutdown hook stops it. */
final class Shared {
  static final Comparison APP =
      Comparison.with(
              Side.CAFFEINE,
              AnnotationsTest.Books.class,
              AnnotationsTest.Strategies.class,
              JsrAnnotationsTest.Books.class,
              WebTest.Pages.class)
          .database()
          .server()
          .settings("cistern.pool.size=8MiB", "cistern.caches.references.store-by-value=false");

  private Shared() {}
}
