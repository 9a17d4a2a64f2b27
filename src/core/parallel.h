// Runs independent tasks on threads, where OpenMP is available.
#ifndef SHARECAST_CORE_PARALLEL_H_
#define SHARECAST_CORE_PARALLEL_H_

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <new>

// Marks a loop whose iterations are independent, for the compiler to vectorise.
#ifdef _OPENMP
#define SHARECAST_SIMD _Pragma("omp simd")
#else
#define SHARECAST_SIMD
#endif

namespace sharecast {

struct Workers {
  int threads;
  // Called on the main thread between batches; throws to stop the work.
  std::function<void()> check_interrupt;
};

// Calls task(0), ..., task(tasks - 1), each of which handles about
// `cells_per_task` numbers. A task may fail only by running out of memory.
template <typename Task>
void run_tasks(const std::ptrdiff_t tasks, const std::ptrdiff_t cells_per_task,
               const Workers& workers, const Task& task) {
  constexpr std::ptrdiff_t kCellsPerBatch = 4'000'000;
  const std::ptrdiff_t batch = std::max<std::ptrdiff_t>(
      workers.threads, kCellsPerBatch / (cells_per_task + 1));
  std::atomic<bool> out_of_memory{false};
  for (std::ptrdiff_t first = 0; first < tasks; first += batch) {
    const std::ptrdiff_t end = std::min(tasks, first + batch);
#ifdef _OPENMP
#pragma omp parallel for num_threads(workers.threads) schedule(dynamic)
#endif
    for (std::ptrdiff_t i = first; i < end; ++i) {
      try {
        task(i);
      } catch (const std::bad_alloc&) {
        out_of_memory = true;
      }
    }
    if (out_of_memory) throw std::bad_alloc();
    workers.check_interrupt();
  }
}

}  // namespace sharecast

#endif  // SHARECAST_CORE_PARALLEL_H_
