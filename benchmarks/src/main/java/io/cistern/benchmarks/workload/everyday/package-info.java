/** The everyday workloads, whose keys are strings or records and whose values vary in size. */
@NullMarked
package io.cistern.benchmarks.workload.everyday;

import org.jspecify.annotations.NullMarked;
