package io.cistern.examples.readme;

import static org.assertj.core.api.Assertions.assertThat;

import io.cistern.examples.Snippets;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Keeps {@code README.md} true. */
class ReadmeTest {
  @Test
  void everySnippetIsCompiledSource() throws IOException {
    Snippets.assertCompiled("README.md", 1, "readme");
  }

  @Test
  void theJCacheExamplePrintsWhatItsCommentSays() {
    assertThat(Snippets.outputOf(FirstCache::main)).isEqualTo("User[id=7, name=user 7]");
  }
}
