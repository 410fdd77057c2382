#pragma once

// The calibrated numbers of the error estimates, by subject. docs/accuracy.md, "The error estimate"
// and "The dipole's error", and docs/line_method.md, "The error estimate for a line", give the
// formulas in which they stand.
//
// A number was chosen by trial unless its comment gives a derivation. Each subject names the cases
// on which the resulting estimate is tested, so run those after a change.
namespace multipole_bc::calibration {

// The energy of any defect. tests/decks/test_references.py compares the estimate with the limits of
// periodic cells, for the defects in the tables of docs/accuracy.md.
namespace energy {
// Multiplies what a harmonic host would gain if the shell were let go. A defect can be softer than
// its host.
constexpr double boundary_margin = 1.5;
// Multiplies the energy that the remaining forces are worth.
constexpr double minimization_margin = 2.0;
// Multiplies what the potential's energy was seen to differ by from the work of its forces.
constexpr double mismatch_margin = 2.0;
}  // namespace energy

// The anharmonic energy outside the source region of a point defect, on the same cases.
namespace tail {
// This share of that energy stands for the errors that all ways to continue it have in common.
constexpr double common_share = 0.03;
}  // namespace tail

// Lines and planes whose potential has a noisy table. A point defect measures that noise instead.
namespace noisy_table {
// The noise counts in full from this strain on, which is half that of the first coarse probe.
constexpr double full_noise_strain = 5e-4;
}  // namespace noisy_table

// Hosts whose far field is that of a supercell, as in tests/decks/test_soft_hosts.py.
namespace soft_host {
// Periodic cells miss by up to the energy of a uniform strain times the ratio of the sound speeds,
// which is ten times for graphite. The images' density already holds a factor of about two.
constexpr double share_of_speed_ratio = 0.5;
constexpr double least_image_margin = 4.0;
}  // namespace soft_host

// The dipole of any defect, on the cases of `energy`.
namespace dipole {
// A unit strain changes a dipole by about this many times itself. This is a usual ratio of the
// third-order elastic constants to those of second order.
constexpr double polarisability = 15.0;
// A mode that holds an energy E changes the dipole by sqrt(2 E p), where p is the mode's part of
// the polarisability. The modes that a minimisation leaves unfinished have this share of it.
constexpr double unfinished_share = 0.02;
// Multiplies what the weakened field shows that the tail misses, since it samples few strains. This
// was set on seed 1 of examples/error_bars.
constexpr double missed_tail_margin = 1.5;
}  // namespace dipole

// The sums around a line or in a plane. tests/decks/test_dislocations.py and test_planes.py compare
// the estimate with larger radii, and with the limits of cylinders and cells.
namespace line {
// This share of a sum's part beyond the widest window stands for the errors that both ways to
// continue it have in common.
constexpr double common_share = 0.1;
// These multiply what a harmonic crystal would gain from the forces outside the free region. The
// energy lacks that gain under a plain clamped boundary, and includes it after an update.
constexpr double clamped_margin = 1.5;
constexpr double updated_margin = 0.5;
// Multiplies what the two ways differ by for the dipole, whose sums settle less evenly.
constexpr double dipole_margin = 2.0;
}  // namespace line

// A dislocation's core, on the cases of test_dislocations.py and test_line_errors.py.
namespace dislocation {
// Windows follow no law of decay until they are wider than this many Burgers vectors.
constexpr double core_radius = 9.0;
// Partials glide far under a small strain. The core is taken as this many times more polarisable
// than a hole of its width.
constexpr double softness = 7.0;
// Each update lets the partials part a little further, and the forces show only the next such step.
// They take about this many steps in all.
constexpr double spreading_updates = 14.0;
// A partial within this many bond lengths of the shell has been stopped there.
constexpr double least_room = 2.0;
// Such partials may still gain this share of the prelogarithmic factor, which is about what they
// gain by parting five times as far.
constexpr double stopped_share = 0.5;
// Multiplies the drift that uniform strains predict for the core energy under a noisy table. They
// leave out how the atoms relax under the noise.
constexpr double drift_margin = 1.5;
// A table's noise changes the stiffness at strains from that of the core down to that of the
// table's step. It acts as its largest change would over this range of ln r.
constexpr double noisy_range = 2.0;
// The dipole is the energy's slope by a strain, and that noise changes over about this strain.
constexpr double noisy_strain = 0.03;
}  // namespace dislocation

}  // namespace multipole_bc::calibration
