package io.cistern.internal.codec.object;

import io.cistern.internal.codec.Output;
import io.cistern.internal.codec.graph.ClassTable;
import io.cistern.internal.codec.graph.ContainmentRules;
import io.cistern.internal.codec.graph.Encoder;
import io.cistern.internal.codec.graph.OmittedFields;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Completes the {@link Encoder} with its two object streams, each created on first use. */
public final class ObjectEncoder extends Encoder {
  private @Nullable HookOutput hooks;
  private @Nullable JavaWriter java;

  private ObjectEncoder(
      ClassTable classes, Output out, OmittedFields omissions, ContainmentRules containment) {
    super(classes, out, omissions, containment);
  }

  public static void encode(
      Object root,
      ClassTable classes,
      Output out,
      OmittedFields omissions,
      ContainmentRules containment)
      throws IOException {
    var encoder = new ObjectEncoder(classes, out, omissions, containment);
    if (!encoder.tryWrite(root)) {
      new JavaWriter(encoder).writeSection(root, 0);
    }
  }

  /** Returns the stream to hand to {@code writeObject} and {@code writeExternal} methods. */
  static HookOutput hooksOf(Encoder encoder) throws IOException {
    var self = (ObjectEncoder) encoder;
    if (self.hooks == null) {
      self.hooks = new HookOutput(encoder);
    }
    return self.hooks;
  }

  @Override
  protected void writeWithJava(Object value, int depth) throws IOException {
    if (java == null) {
      java = new JavaWriter(this);
    }
    java.writeSection(value, depth);
  }

  @Override
  protected boolean sharesWithJava() throws IOException {
    return java != null && java.hasWrittenAny(objectsWritten());
  }
}
