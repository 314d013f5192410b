/** What a pool and its caches are doing, as figures and as a page. */
@NullMarked
package io.cistern.internal.report;

import org.jspecify.annotations.NullMarked;
