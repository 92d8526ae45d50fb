; ModuleID = 'llvm-fixtures/sources/accounts.cpp'
source_filename = "llvm-fixtures/sources/accounts.cpp"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

%struct.Overdrawn = type { i64 }
%struct.Lock = type { i8 }

$_ZN4bank6settleIlEET_PKS1_iS1_ = comdat any

$_ZN4bank6settleIdEET_PKS1_iS1_ = comdat any

$_ZTS9Overdrawn = comdat any

$_ZTI9Overdrawn = comdat any

@_ZTVN10__cxxabiv117__class_type_infoE = external global [0 x ptr]
@_ZTS9Overdrawn = linkonce_odr dso_local constant [11 x i8] c"9Overdrawn\00", comdat, align 1
@_ZTI9Overdrawn = linkonce_odr dso_local constant { ptr, ptr } { ptr getelementptr inbounds (ptr, ptr @_ZTVN10__cxxabiv117__class_type_infoE, i64 2), ptr @_ZTS9Overdrawn }, comdat, align 8

; Function Attrs: mustprogress noinline optnone uwtable
define weak_odr dso_local noundef i64 @_ZN4bank6settleIlEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, i64 noundef %2) #0 comdat personality ptr @__gxx_personality_v0 {
  %4 = alloca ptr, align 8
  %5 = alloca i32, align 4
  %6 = alloca i64, align 8
  %7 = alloca i32, align 4
  %8 = alloca ptr, align 8
  %9 = alloca i32, align 4
  %10 = alloca ptr, align 8
  store ptr %0, ptr %4, align 8
  store i32 %1, ptr %5, align 4
  store i64 %2, ptr %6, align 8
  store i32 0, ptr %7, align 4
  br label %11

11:                                               ; preds = %42, %3
  %12 = load i32, ptr %7, align 4
  %13 = load i32, ptr %5, align 4
  %14 = icmp slt i32 %12, %13
  br i1 %14, label %15, label %45

15:                                               ; preds = %11
  %16 = load i64, ptr %6, align 8
  %17 = load ptr, ptr %4, align 8
  %18 = load i32, ptr %7, align 4
  %19 = sext i32 %18 to i64
  %20 = getelementptr inbounds i64, ptr %17, i64 %19
  %21 = load i64, ptr %20, align 8
  %22 = invoke noundef i64 @_ZN4bank8withdrawEll(i64 noundef %16, i64 noundef %21)
          to label %23 unwind label %24

23:                                               ; preds = %15
  store i64 %22, ptr %6, align 8
  br label %41

24:                                               ; preds = %15
  %25 = landingpad { ptr, i32 }
          catch ptr @_ZTI9Overdrawn
  %26 = extractvalue { ptr, i32 } %25, 0
  store ptr %26, ptr %8, align 8
  %27 = extractvalue { ptr, i32 } %25, 1
  store i32 %27, ptr %9, align 4
  br label %28

28:                                               ; preds = %24
  %29 = load i32, ptr %9, align 4
  %30 = call i32 @llvm.eh.typeid.for.p0(ptr @_ZTI9Overdrawn) #4
  %31 = icmp eq i32 %29, %30
  br i1 %31, label %32, label %47

32:                                               ; preds = %28
  %33 = load ptr, ptr %8, align 8
  %34 = call ptr @__cxa_begin_catch(ptr %33) #4
  store ptr %34, ptr %10, align 8
  %35 = load ptr, ptr %10, align 8
  %36 = getelementptr inbounds %struct.Overdrawn, ptr %35, i32 0, i32 0
  %37 = load i64, ptr %36, align 8
  %38 = sdiv i64 %37, 100
  %39 = load i64, ptr %6, align 8
  %40 = sub nsw i64 %39, %38
  store i64 %40, ptr %6, align 8
  call void @__cxa_end_catch()
  br label %41

41:                                               ; preds = %32, %23
  br label %42

42:                                               ; preds = %41
  %43 = load i32, ptr %7, align 4
  %44 = add nsw i32 %43, 1
  store i32 %44, ptr %7, align 4
  br label %11, !llvm.loop !6

45:                                               ; preds = %11
  %46 = load i64, ptr %6, align 8
  ret i64 %46

47:                                               ; preds = %28
  %48 = load ptr, ptr %8, align 8
  %49 = load i32, ptr %9, align 4
  %50 = insertvalue { ptr, i32 } poison, ptr %48, 0
  %51 = insertvalue { ptr, i32 } %50, i32 %49, 1
  resume { ptr, i32 } %51
}

; Function Attrs: mustprogress noinline optnone uwtable
define dso_local noundef i64 @_ZN4bank8withdrawEll(i64 noundef %0, i64 noundef %1) #0 personality ptr @__gxx_personality_v0 {
  %3 = alloca i64, align 8
  %4 = alloca i64, align 8
  %5 = alloca %struct.Lock, align 1
  %6 = alloca i64, align 8
  %7 = alloca ptr, align 8
  %8 = alloca i32, align 4
  store i64 %0, ptr %3, align 8
  store i64 %1, ptr %4, align 8
  call void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1) %5)
  %9 = load i64, ptr %4, align 8
  %10 = load i64, ptr %4, align 8
  %11 = invoke noundef i64 @_Z3feel(i64 noundef %10)
          to label %12 unwind label %23

12:                                               ; preds = %2
  %13 = add nsw i64 %9, %11
  store i64 %13, ptr %6, align 8
  %14 = load i64, ptr %6, align 8
  %15 = load i64, ptr %3, align 8
  %16 = icmp sgt i64 %14, %15
  br i1 %16, label %17, label %27

17:                                               ; preds = %12
  %18 = call ptr @__cxa_allocate_exception(i64 8) #4
  %19 = getelementptr inbounds %struct.Overdrawn, ptr %18, i32 0, i32 0
  %20 = load i64, ptr %6, align 8
  %21 = load i64, ptr %3, align 8
  %22 = sub nsw i64 %20, %21
  store i64 %22, ptr %19, align 16
  invoke void @__cxa_throw(ptr %18, ptr @_ZTI9Overdrawn, ptr null) #5
          to label %36 unwind label %23

23:                                               ; preds = %17, %2
  %24 = landingpad { ptr, i32 }
          cleanup
  %25 = extractvalue { ptr, i32 } %24, 0
  store ptr %25, ptr %7, align 8
  %26 = extractvalue { ptr, i32 } %24, 1
  store i32 %26, ptr %8, align 4
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %5) #4
  br label %31

27:                                               ; preds = %12
  %28 = load i64, ptr %3, align 8
  %29 = load i64, ptr %6, align 8
  %30 = sub nsw i64 %28, %29
  call void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1) %5) #4
  ret i64 %30

31:                                               ; preds = %23
  %32 = load ptr, ptr %7, align 8
  %33 = load i32, ptr %8, align 4
  %34 = insertvalue { ptr, i32 } poison, ptr %32, 0
  %35 = insertvalue { ptr, i32 } %34, i32 %33, 1
  resume { ptr, i32 } %35

36:                                               ; preds = %17
  unreachable
}

declare i32 @__gxx_personality_v0(...)

; Function Attrs: nounwind memory(none)
declare i32 @llvm.eh.typeid.for.p0(ptr) #1

declare ptr @__cxa_begin_catch(ptr)

declare void @__cxa_end_catch()

; Function Attrs: mustprogress noinline optnone uwtable
define weak_odr dso_local noundef double @_ZN4bank6settleIdEET_PKS1_iS1_(ptr noundef %0, i32 noundef %1, double noundef %2) #0 comdat personality ptr @__gxx_personality_v0 {
  %4 = alloca ptr, align 8
  %5 = alloca i32, align 4
  %6 = alloca double, align 8
  %7 = alloca i32, align 4
  %8 = alloca ptr, align 8
  %9 = alloca i32, align 4
  %10 = alloca ptr, align 8
  store ptr %0, ptr %4, align 8
  store i32 %1, ptr %5, align 4
  store double %2, ptr %6, align 8
  store i32 0, ptr %7, align 4
  br label %11

11:                                               ; preds = %43, %3
  %12 = load i32, ptr %7, align 4
  %13 = load i32, ptr %5, align 4
  %14 = icmp slt i32 %12, %13
  br i1 %14, label %15, label %46

15:                                               ; preds = %11
  %16 = load double, ptr %6, align 8
  %17 = load ptr, ptr %4, align 8
  %18 = load i32, ptr %7, align 4
  %19 = sext i32 %18 to i64
  %20 = getelementptr inbounds double, ptr %17, i64 %19
  %21 = load double, ptr %20, align 8
  %22 = invoke noundef double @_ZN4bank8withdrawEdd(double noundef %16, double noundef %21)
          to label %23 unwind label %24

23:                                               ; preds = %15
  store double %22, ptr %6, align 8
  br label %42

24:                                               ; preds = %15
  %25 = landingpad { ptr, i32 }
          catch ptr @_ZTI9Overdrawn
  %26 = extractvalue { ptr, i32 } %25, 0
  store ptr %26, ptr %8, align 8
  %27 = extractvalue { ptr, i32 } %25, 1
  store i32 %27, ptr %9, align 4
  br label %28

28:                                               ; preds = %24
  %29 = load i32, ptr %9, align 4
  %30 = call i32 @llvm.eh.typeid.for.p0(ptr @_ZTI9Overdrawn) #4
  %31 = icmp eq i32 %29, %30
  br i1 %31, label %32, label %48

32:                                               ; preds = %28
  %33 = load ptr, ptr %8, align 8
  %34 = call ptr @__cxa_begin_catch(ptr %33) #4
  store ptr %34, ptr %10, align 8
  %35 = load ptr, ptr %10, align 8
  %36 = getelementptr inbounds %struct.Overdrawn, ptr %35, i32 0, i32 0
  %37 = load i64, ptr %36, align 8
  %38 = sdiv i64 %37, 100
  %39 = sitofp i64 %38 to double
  %40 = load double, ptr %6, align 8
  %41 = fsub double %40, %39
  store double %41, ptr %6, align 8
  call void @__cxa_end_catch()
  br label %42

42:                                               ; preds = %32, %23
  br label %43

43:                                               ; preds = %42
  %44 = load i32, ptr %7, align 4
  %45 = add nsw i32 %44, 1
  store i32 %45, ptr %7, align 4
  br label %11, !llvm.loop !8

46:                                               ; preds = %11
  %47 = load double, ptr %6, align 8
  ret double %47

48:                                               ; preds = %28
  %49 = load ptr, ptr %8, align 8
  %50 = load i32, ptr %9, align 4
  %51 = insertvalue { ptr, i32 } poison, ptr %49, 0
  %52 = insertvalue { ptr, i32 } %51, i32 %50, 1
  resume { ptr, i32 } %52
}

; Function Attrs: mustprogress noinline optnone uwtable
define dso_local noundef double @_ZN4bank8withdrawEdd(double noundef %0, double noundef %1) #0 {
  %3 = alloca double, align 8
  %4 = alloca double, align 8
  store double %0, ptr %3, align 8
  store double %1, ptr %4, align 8
  %5 = load double, ptr %3, align 8
  %6 = load double, ptr %4, align 8
  %7 = fsub double %5, %6
  %8 = call noundef i64 @_Z3feel(i64 noundef 1)
  %9 = sitofp i64 %8 to double
  %10 = fsub double %7, %9
  ret double %10
}

declare void @_ZN4LockC1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #2

declare noundef i64 @_Z3feel(i64 noundef) #2

declare ptr @__cxa_allocate_exception(i64)

declare void @__cxa_throw(ptr, ptr, ptr)

; Function Attrs: nounwind
declare void @_ZN4LockD1Ev(ptr noundef nonnull align 1 dereferenceable(1)) unnamed_addr #3

attributes #0 = { mustprogress noinline optnone uwtable "frame-pointer"="all" "min-legal-vector-width"="0" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #1 = { nounwind memory(none) }
attributes #2 = { "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #3 = { nounwind "frame-pointer"="all" "no-trapping-math"="true" "stack-protector-buffer-size"="8" "target-cpu"="x86-64" "target-features"="+cmov,+cx8,+fxsr,+mmx,+sse,+sse2,+x87" "tune-cpu"="generic" }
attributes #4 = { nounwind }
attributes #5 = { noreturn }

!llvm.module.flags = !{!0, !1, !2, !3, !4}
!llvm.ident = !{!5}

!0 = !{i32 1, !"wchar_size", i32 4}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = !{i32 7, !"uwtable", i32 2}
!4 = !{i32 7, !"frame-pointer", i32 2}
!5 = !{!"Debian clang version 19.1.7 (3~deb12u1)"}
!6 = distinct !{!6, !7}
!7 = !{!"llvm.loop.mustprogress"}
!8 = distinct !{!8, !7}
