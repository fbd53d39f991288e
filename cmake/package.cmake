# The Debian package: configure with -DPHASEFIELD_NATIVE=OFF, build, and run cpack in the build folder.

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The phasefield maintainers")
set(CPACK_PACKAGE_DESCRIPTION
  "Solves phase-field equations in 1D, 2D and 3D and on surfaces, in parallel,
from a parameter file that states the free energy as a formula. Includes
example inputs, a plot command, a Python package, and the time integrator as
a C++ library.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Open MPI needs its launcher's daemon even for a run on one rank.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "openmpi-bin, python3, python3-matplotlib, python3-numpy, python3-pandas, python3-pil")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ffmpeg, python3-paraview | python3-vtk9")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/debian/prerm)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, liblapack-dev, paraview")

set(CPACK_PHASEFIELD_NATIVE ${PHASEFIELD_NATIVE})
set(CPACK_PROJECT_CONFIG_FILE ${PROJECT_SOURCE_DIR}/cmake/package_guard.cmake)
include(CPack)
