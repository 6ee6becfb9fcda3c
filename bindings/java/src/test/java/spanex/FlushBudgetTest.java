package spanex;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class FlushBudgetTest {
  private static final int LENGTH = 10_000_000;
  private final FlushBudget budget = new FlushBudget();

  @Test
  void workIsLinearWhetherOrNotTheUndecidedTextShowsIt() {
    for (boolean isShown : new boolean[] {true, false}) {
      FlushBudget own = new FlushBudget();
      long work = 0;
      for (int held = 1; held <= LENGTH; held++) {
        own.earn(1, 0);
        if (own.spend(isShown ? held : 0, true)) {
          own.noteFlush(16L * held);
          work += held;
        }
      }
      assertTrue(work > LENGTH && work < 100L * LENGTH);
    }
  }

  @Test
  void aReadySourceLeavesAReserveAndWaitingRefillsIt() {
    int undecided = 1 << 20;
    while (budget.spend(undecided, false)) {
      budget.earn(1, 0);
    }
    assertTrue(budget.spend(undecided, true));
    while (budget.spend(undecided, true)) {
      budget.earn(1, 0);
    }
    assertTrue(budget.spend(100, true));
    budget.earn(1, 100_000_000);
    assertTrue(budget.spend(undecided, true));
  }

  @Test
  void onePauseCostsNothing() {
    budget.noteFlush(60_000_000_000L);
    assertTrue(budget.spend(100, true));
    budget.noteFlush(60_000_000_000L);
    assertFalse(budget.spend(100, true));
  }
}
