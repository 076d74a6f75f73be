@echo off
rem riskflow's command line, on the Python in this folder.
setlocal
if not exist "%~dp0python\python.exe" (
  echo The python folder is missing. Extract the whole riskflow folder from its zip file, and start it there. 1>&2
  exit /b 3
)
rem Another Python or Pango on this computer must not be mixed with these.
set PYTHONHOME=
set PYTHONPATH=
set PYTHONUTF8=
set PYTHONNOUSERSITE=1
set WEASYPRINT_DLL_DIRECTORIES=
set "FONTCONFIG_FILE=%~dp0python\fonts.conf"
set "PATH=%~dp0python;%~dp0python\Library\bin;%PATH%"
"%~dp0python\python.exe" -P -m riskflow %*
exit /b %errorlevel%
