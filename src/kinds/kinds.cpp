#include "kinds/kinds.h"

#include <utility>

#include "farfield/line/line_far_field.h"
#include "farfield/point/point_far_field.h"
#include "kinds/dislocation.h"
#include "kinds/plane.h"
#include "kinds/point_defect.h"
#include "support/expect.h"

namespace multipole_bc {

std::shared_ptr<const Medium> medium_of(Host host) {
  return host.crystal.line() ? line_medium(std::move(host)) : point_medium(std::move(host));
}

std::shared_ptr<const Medium> medium_of(Host host, KeptHost &original) {
  if (host.crystal.line()) return medium_of(std::move(host));
  auto &store = entry_of<std::shared_ptr<GreenStore>>(original.memo, "green");
  if (!store) store = std::make_shared<GreenStore>(original.host);
  return point_medium(std::move(host), store);
}

std::shared_ptr<const DefectKind> defect_kind(std::shared_ptr<const Medium> medium,
                                              const ReferenceField &reference) {
  const Crystal &crystal = medium->host().crystal;
  if (const VolterraField *field = reference.dislocation()) {
    expect(crystal.line() && !crystal.is_plane(), "a dislocation's host repeats along its line");
    return std::make_shared<Dislocation>(medium, *field);
  }
  if (crystal.is_plane()) return std::make_shared<Plane>(medium);
  if (crystal.line()) return std::make_shared<LineOfDefects>(medium);
  return std::make_shared<PointDefect>(std::move(medium));
}

}  // namespace multipole_bc
