// Runs independent tasks on threads, where OpenMP is available.
#ifndef SHARECAST_CORE_PARALLEL_H_
#define SHARECAST_CORE_PARALLEL_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <thread>

#include "interrupt.h"

// Marks a loop whose iterations are independent, for the compiler to vectorise.
#ifdef _OPENMP
#define SHARECAST_SIMD _Pragma("omp simd")
#else
#define SHARECAST_SIMD
#endif

namespace sharecast {

struct Workers {
  int threads;
};

// The calling thread alone hears an interrupt, so it keeps listening while the
// others finish.
inline void await_tasks(const std::atomic<std::ptrdiff_t>& left) {
  using Clock = std::chrono::steady_clock;
  constexpr std::chrono::milliseconds kPause(2);
  const Clock::time_point start = Clock::now();
  while (left > 0) {
    if (Clock::now() - start < 10 * kPause) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(kPause);
      check_interrupt();
    }
  }
}

// Calls task(0), ..., task(tasks - 1), each of which handles about
// `cells_per_task` numbers. The first exception stops them all, and is thrown
// again here.
template <typename Task>
void run_tasks(const std::ptrdiff_t tasks, const std::ptrdiff_t cells_per_task,
               const Workers& workers, const Task& task) {
  // With less to do than this, waking a thread costs more than it saves.
  constexpr std::ptrdiff_t kWorthSharing = 4000;
  if (workers.threads == 1 || tasks < 2 ||
      tasks * cells_per_task < kWorthSharing) {
    for (std::ptrdiff_t i = 0; i < tasks; ++i) {
      task(i);
      poll_interrupt(cells_per_task);
    }
    return;
  }
  const std::thread::id caller = std::this_thread::get_id();
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<std::ptrdiff_t> left{tasks};
  std::exception_ptr failure;
#ifdef _OPENMP
#pragma omp parallel num_threads(workers.threads)
#endif
  {
    try {
      for (std::ptrdiff_t i = next++; i < tasks && !abandoning(); i = next++) {
        task(i);
        --left;
        poll_interrupt(cells_per_task);
      }
      if (std::this_thread::get_id() == caller) await_tasks(left);
    } catch (...) {
      if (!abandoning().exchange(true)) failure = std::current_exception();
    }
  }
  abandoning() = false;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sharecast

#endif  // SHARECAST_CORE_PARALLEL_H_
