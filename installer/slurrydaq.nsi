; build.py defines VERSION, PROGRAM (the folder to install), REMOVALS, ICON, PYTHON_DLL, SIZE and OUT.
; Exit codes: 0 done, 2 failed, 3 refused because slurrydaq is running.
!include LogicLib.nsh
!include MUI2.nsh

Name "slurrydaq ${VERSION}"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
InstallDir "$LOCALAPPDATA\Programs\slurrydaq"
BrandingText " "
!define LISTING "Software\Microsoft\Windows\CurrentVersion\Uninstall\slurrydaq"
InstallDirRegKey HKCU "${LISTING}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_WELCOMEPAGE_TEXT "This installs slurrydaq for you alone. It needs no internet and no administrator.$\n$\nAn earlier version is replaced. Your archives, calibrations and rig files are kept."
!define MUI_FINISHPAGE_TEXT "slurrydaq is in the Start menu.$\n$\nBefore it moves a pump, read Safety in its manual (F1)."
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_TEXT "Open slurrydaq"
!define MUI_FINISHPAGE_RUN_FUNCTION Open
!define MUI_UNCONFIRMPAGE_TEXT_TOP "This removes the program. Your archives, calibrations and rig files are kept."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Every process of slurrydaq has this library loaded, an engine with no window too, and Windows lets nobody
; write to a library that is loaded.
!macro RefuseWhileRunning
    ${DoWhile} ${FileExists} "$INSTDIR\python\${PYTHON_DLL}"
        ClearErrors
        FileOpen $0 "$INSTDIR\python\${PYTHON_DLL}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONSTOP "slurrydaq is open, or a rig is still running.$\n$\nEnd the test and close slurrydaq, then press Retry. If no window is open, start slurrydaq and connect to the rig to end its test." /SD IDCANCEL IDRETRY`
            SetErrorLevel 3
            Quit
        ${EndIf}
    ${Loop}
!macroend

!macro Fail words
    MessageBox MB_ICONSTOP "${words}" /SD IDOK
    SetErrorLevel 2
    Abort
!macroend

!macro AnnouncePath
    SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=1000
!macroend

Function Open
    SetOutPath "$DOCUMENTS"
    Exec '"$INSTDIR\python\pythonw.exe" -m cli'
FunctionEnd

Section
    !insertmacro RefuseWhileRunning
    ${If} ${FileExists} "$INSTDIR\uninstall.exe"
        DetailPrint "Removing the earlier version"
        ExecWait '"$INSTDIR\uninstall.exe" /S _?=$INSTDIR' $0
        ${If} $0 != 0
            !insertmacro Fail "The earlier version could not be removed. Close slurrydaq, and try again."
        ${EndIf}
    ${EndIf}

    ; First, so that an installation that is cut short can be removed or repeated.
    SetOutPath "$INSTDIR"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    WriteRegStr HKCU "${LISTING}" DisplayName slurrydaq
    WriteRegStr HKCU "${LISTING}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${LISTING}" Publisher "the slurrydaq authors"
    WriteRegStr HKCU "${LISTING}" DisplayIcon "$INSTDIR\slurrydaq.ico"
    WriteRegStr HKCU "${LISTING}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${LISTING}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${LISTING}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${LISTING}" EstimatedSize ${SIZE}
    WriteRegDWORD HKCU "${LISTING}" NoModify 1
    WriteRegDWORD HKCU "${LISTING}" NoRepair 1

    AllowSkipFiles off
    SetDetailsPrint listonly
    File /r "${PROGRAM}\*"
    SetDetailsPrint both
    DetailPrint "Preparing the first start. This can take a minute."
    nsExec::ExecToLog '"$INSTDIR\python\python.exe" "$INSTDIR\setup_steps.py" install'
    Pop $0
    ${If} $0 != 0
        SetDetailsView show
        !insertmacro Fail "slurrydaq does not start on this computer. It needs 64-bit Windows 10 or later."
    ${EndIf}
    !insertmacro AnnouncePath

    SetOutPath "$DOCUMENTS"  ; the shortcut's working folder
    CreateShortcut "$SMPROGRAMS\slurrydaq.lnk" "$INSTDIR\python\pythonw.exe" "-m cli" "$INSTDIR\slurrydaq.ico"
SectionEnd

Section Uninstall
    !insertmacro RefuseWhileRunning
    nsExec::Exec '"$INSTDIR\python\python.exe" "$INSTDIR\setup_steps.py" uninstall'
    Pop $0
    !insertmacro AnnouncePath
    Delete "$SMPROGRAMS\slurrydaq.lnk"
    DeleteRegKey HKCU "${LISTING}"
    ; By name, as someone may have saved a report beside the examples.
    SetDetailsPrint none
    !include /CHARSET=UTF8 "${REMOVALS}"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    SetErrorLevel 0
SectionEnd
