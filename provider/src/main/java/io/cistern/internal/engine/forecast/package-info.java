/** Forecasts the hit ratio at other sizes, by running the pool's policy on a sample of the keys. */
@NullMarked
package io.cistern.internal.engine.forecast;

import org.jspecify.annotations.NullMarked;
