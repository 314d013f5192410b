/** The snippets of the manual's pages on configuring and operating. */
@NullMarked
package io.cistern.examples.operating;

import org.jspecify.annotations.NullMarked;
