Attribute VB_Name = "Macros"
' The macros for sheet buttons and for your own code, as in Application.Run "XlsolverSolve".
Option Explicit

Public Sub XlsolverAdjustable()
    Press "adjustable"
End Sub

Public Sub XlsolverInteger()
    Press "integer"
End Sub

Public Sub XlsolverBinary()
    Press "binary"
End Sub

Public Sub XlsolverFree()
    Press "free"
End Sub

Public Sub XlsolverMinimise()
    Press "minimise"
End Sub

Public Sub XlsolverMaximise()
    Press "maximise"
End Sub

Public Sub XlsolverAtMost()
    Press "at_most"
End Sub

Public Sub XlsolverAtLeast()
    Press "at_least"
End Sub

Public Sub XlsolverEqual()
    Press "equal"
End Sub

Public Sub XlsolverDualValues()
    Press "dual_values"
End Sub

Public Sub XlsolverUnmark()
    Press "unmark"
End Sub

Public Sub XlsolverShowModel()
    Press "show_model"
End Sub

Public Sub XlsolverCheck()
    Press "check"
End Sub

Public Sub XlsolverSolve()
    Press "solve"
End Sub

Public Sub XlsolverRestore()
    Press "restore"
End Sub

Public Sub XlsolverSweep()
    Press "sweep"
End Sub

Public Sub XlsolverExport()
    Press "export"
End Sub

Public Sub XlsolverOptions()
    Press "options"
End Sub

Public Sub XlsolverHelp()
    Press "help"
End Sub

' Solves with no dialog and returns the status, such as "optimal". On macOS it returns "" at once, and the solve goes on.
Public Function XlsolverSolveQuietly() As String
    XlsolverSolveQuietly = Press("solve_quietly")
End Function

Public Sub XlsolverRibbonClick(ByVal control As Object)
    Press control.Tag
End Sub
