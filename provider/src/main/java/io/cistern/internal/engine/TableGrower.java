package io.cistern.internal.engine;

import static io.cistern.internal.engine.memory.Memory.NULL;

import io.cistern.internal.engine.extent.Pages;
import io.cistern.internal.engine.policy.Share;

/**
 * Finds pages for the indexes and the ghosts. A page comes out of the pool's headroom, which the
 * put that asked for it then restores. When the free space is all in short runs, as when the
 * entries of a full pool get smaller, entries are moved to make a long one: nothing is evicted out
 * of turn.
 *
 * <p>Needs the pool's lock, and no stripe.
 */
final class TableGrower {
  private static final int PUTS_BETWEEN_FAILURES = 64;

  private final Ledger ledger;
  private final Relocator relocator;
  private int putsToWait;

  TableGrower(Ledger ledger, Relocator relocator) {
    this.relocator = relocator;
    this.ledger = ledger;
  }

  /** Grows the tables for an entry that is about to be added. Entries may move. */
  void prepareFor(Region region) {
    Share share = region.share;
    if (region.index.wantsPage(share.bytes())) {
      Pages pages = region.index.pages();
      for (int left = pages.step(); left > 0 && mayGrow(share) && addPage(pages); left--) {
        ledger.shares.charge(share, ledger.pageCost());
      }
    }
    region.index.grow(share.bytes());
    if (share.isEvictable() && ledger.order.wantsPage()) {
      Pages pages = ledger.order.ghosts().pages();
      int left = pages.step();
      while (left > 0 && addPage(pages)) {
        left--;
      }
    }
  }

  private boolean mayGrow(Share share) {
    return share.isEvictable() || share.bytes() + ledger.pageCost() <= share.max();
  }

  private boolean addPage(Pages pages) {
    if (putsToWait > 0) {
      putsToWait--;
      return false;
    }
    if (ledger.allocator.freeBytes() < ledger.pageCost() + ledger.headroom.least() / 2) {
      return false;
    }
    pages.prepare();
    long block = relocator.allocatePage();
    if (block == NULL) {
      putsToWait = PUTS_BETWEEN_FAILURES;
      return false;
    }
    pages.add(block);
    return true;
  }
}
