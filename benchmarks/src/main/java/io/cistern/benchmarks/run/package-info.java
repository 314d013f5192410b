/** The code that sections measure with: JMH benchmarks, and runs that do their own timing. */
@NullMarked
package io.cistern.benchmarks.run;

import org.jspecify.annotations.NullMarked;
