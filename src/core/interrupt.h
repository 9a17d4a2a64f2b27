// Lets the user stop a long loop, on any thread.
#ifndef SHARECAST_CORE_INTERRUPT_H_
#define SHARECAST_CORE_INTERRUPT_H_

#include <atomic>
#include <cstddef>

namespace sharecast {

// From now on the calling thread, and no other, calls `check` every so often.
// That throws to stop the work.
void watch_interrupts(void (*check)());

// Set while the tasks on other threads should give up, which they do by
// throwing Abandoned.
std::atomic<bool>& abandoning();
struct Abandoned {};

void check_interrupt();

// Reports about `work` operations done, and may throw.
inline void poll_interrupt(const std::ptrdiff_t work) {
  constexpr std::ptrdiff_t kWorkBetweenChecks = 2'000'000;
  thread_local std::ptrdiff_t done = 0;
  done += work;
  if (done < kWorkBetweenChecks) return;
  done = 0;
  check_interrupt();
}

}  // namespace sharecast

#endif  // SHARECAST_CORE_INTERRUPT_H_
