#include "clients/sequence.h"

#include "diagnostics/failure.h"

namespace multipole_bc {

bool Sequence::needs_another(const MomentIteration *iteration, bool is_preconditioned) {
  if (iteration == nullptr || iteration->remaining() == 0) return false;
  if (!iteration->is_cut_short()) {
    if (++finished_rounds_ > max_order + max_auto_updates) throw Failure(Code::keeps_starting_over);
    return true;
  }
  // One solve has had all the user's steps. Otherwise each order may have them once.
  const Method &method = iteration->model().method();
  if (is_preconditioned && method.allows_one_solve()) return false;
  return ++cut_rounds_ <= method.order.value_or(max_auto_updates);
}

}  // namespace multipole_bc
